//! Writing the newest version of a checkpoint, and reading every version.

use std::io;
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{container, v1};

/// The version that is written.
const NEWEST: u32 = 1;

/// What a checkpoint file can hold. Only stored types implement this, so a live type cannot be written by mistake.
pub trait Content: Serialize + Sized {
    /// Decodes the content of a file of version 1.
    fn from_version_1(content: &[u8]) -> io::Result<Self>;
}

/// What a replica's checkpoint can hold as its state.
pub trait State: Serialize + DeserializeOwned {}

impl State for v1::Dynamics {}

impl State for v1::Chain {}

impl Content for v1::Plan {
    fn from_version_1(content: &[u8]) -> io::Result<Self> {
        decode(content)
    }
}

impl<S: State> Content for v1::Replica<S> {
    fn from_version_1(content: &[u8]) -> io::Result<Self> {
        decode(content)
    }
}

/// Replaces the checkpoint at `path`, atomically.
pub fn write(path: &Path, content: &impl Content) -> io::Result<()> {
    container::write(path, NEWEST, &postcard::to_allocvec(content).map_err(io::Error::other)?)
}

/// Reads a checkpoint of any version up to the newest.
///
/// # Errors
///
/// Damage is an error of the kind `InvalidData`, and a version that this release does not know is `Unsupported`.
pub fn read<T: Content>(path: &Path) -> io::Result<T> {
    container::read(path, |version, content| match version {
        1 => T::from_version_1(content),
        later => Err(io::Error::new(
            io::ErrorKind::Unsupported,
            format!("its format is version {later}, and this multiblob reads up to {NEWEST}"),
        )),
    })
}

fn decode<T: DeserializeOwned>(content: &[u8]) -> io::Result<T> {
    postcard::from_bytes(content)
        .map_err(|_| container::damaged("it is another kind of checkpoint"))
}
