//! Writing a checkpoint in the oldest version that can hold it, and reading every version.

use std::io;
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{container, v1, v2};

/// The newest version that is read or written.
const NEWEST: u32 = 2;

/// What a checkpoint file can hold. Only stored types implement this, so a live type cannot be written by mistake.
pub trait Content: Serialize + DeserializeOwned {
    /// The version whose bytes this value has.
    fn version(&self) -> u32;

    /// Decodes the content of a file of version 1.
    fn from_version_1(content: &[u8]) -> io::Result<Self>;
}

/// What a replica's checkpoint can hold as its state. The defaults suit a type of version 1.
pub trait State: Serialize + DeserializeOwned {
    /// The version whose bytes this value has.
    fn version(&self) -> u32 {
        1
    }

    /// Decodes the content of a replica's file of version 1.
    fn replica_from_version_1(content: &[u8]) -> io::Result<v1::Replica<Self>> {
        decode(content)
    }
}

impl State for v1::Dynamics {}

impl State for v1::Chain {}

impl<S: State> State for v2::Tied<S> {
    fn version(&self) -> u32 {
        if self.spring_images.is_empty() { 1 } else { 2 }
    }

    fn replica_from_version_1(content: &[u8]) -> io::Result<v1::Replica<Self>> {
        let v1::Replica { run, replica, done, frames, last_frame, seconds, state } =
            S::replica_from_version_1(content)?;
        let state = Self { state, spring_images: Vec::new() };
        Ok(v1::Replica { run, replica, done, frames, last_frame, seconds, state })
    }
}

impl Content for v1::Plan {
    fn version(&self) -> u32 {
        1
    }

    fn from_version_1(content: &[u8]) -> io::Result<Self> {
        decode(content)
    }
}

impl<S: State> Content for v1::Replica<S> {
    fn version(&self) -> u32 {
        self.state.version()
    }

    fn from_version_1(content: &[u8]) -> io::Result<Self> {
        S::replica_from_version_1(content)
    }
}

/// Replaces the checkpoint at `path`, atomically.
pub fn write(path: &Path, content: &impl Content) -> io::Result<()> {
    let bytes = postcard::to_allocvec(content).map_err(io::Error::other)?;
    container::write(path, content.version(), &bytes)
}

/// Reads a checkpoint of any version up to the newest.
///
/// # Errors
///
/// Damage is an error of the kind `InvalidData`, and a version that this release does not know is `Unsupported`.
pub fn read<T: Content>(path: &Path) -> io::Result<T> {
    container::read(path, |version, content| match version {
        1 => T::from_version_1(content),
        2 => decode(content),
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
