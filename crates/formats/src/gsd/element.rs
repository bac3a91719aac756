//! The types of number that chunks hold.

/// A type that chunks can hold.
pub trait Element: Copy {
    /// The number by which GSD names the type.
    const CODE: u8;
    /// Appends the little-endian bytes.
    fn append_to(self, bytes: &mut Vec<u8>);
    /// Reads one element from the start of `bytes`.
    fn from_bytes(bytes: &[u8]) -> Self;
}

macro_rules! elements {
    ($($element:ty = $code:literal),*) => {$(
        impl Element for $element {
            const CODE: u8 = $code;
            fn append_to(self, bytes: &mut Vec<u8>) {
                bytes.extend(self.to_le_bytes());
            }
            fn from_bytes(bytes: &[u8]) -> Self {
                Self::from_le_bytes(std::array::from_fn(|i| bytes[i]))
            }
        }
    )*};
}

elements!(u8 = 1, u16 = 2, u32 = 3, u64 = 4, i32 = 7, f32 = 9, f64 = 10);
