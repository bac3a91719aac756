//! Statements about types that the compiler checks.

use std::marker::PhantomData;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// The automatic traits of a type that holds only plain data.
pub trait PlainData: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static {}

impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static> PlainData for T {}

/// A marker of the exact type of a value. Unlike a reference, it cannot be coerced to another type.
pub fn type_of<T>(_value: &T) -> PhantomData<T> {
    PhantomData
}

/// `implements!(Type: Trait + Trait)` compiles only if the type has all those traits.
macro_rules! implements {
    ($type:ty: $($bounds:tt)+) => {
        const _: () = {
            fn require<T: $($bounds)+>() {}
            fn check() {
                require::<$type>();
            }
        };
    };
}

/// `fields!(Struct { name: Type })` compiles only if each field is public, and has exactly that type.
macro_rules! fields {
    ($struct:ty { $($name:ident: $type:ty),+ $(,)? }) => {
        const _: fn(&$struct) = |value| {
            $(let _: std::marker::PhantomData<$type> = $crate::assertions::type_of(&value.$name);)+
        };
    };
}
