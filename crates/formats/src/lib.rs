//! Every file that multiblob reads or writes. Values here are in the user's units.

mod atomic;
pub mod checkpoint;
mod document;
mod error;
pub mod export;
pub mod extension;
pub mod folder;
mod gsd;
mod import;
pub mod memory;
pub mod owner;
mod printing;
pub mod scenario;
mod table;
mod text;
mod trajectory;
pub mod vtk;

pub use atomic::{PARTIAL, Staged, sync_folder_of, write_atomically};
pub use document::Difference;
pub use error::{InputError, Located, Place, unknown_name};
pub use import::{ImportNotes, import};
pub use printing::{csv_text, rounded};
pub use trajectory::{
    Ancestry, BodyType, Bond, Frame, Origin, StepLog, TrajectoryReader, TrajectoryWriter,
};
