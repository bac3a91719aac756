//! Every file that multiblob reads or writes. Values here are in the user's units.

mod atomic;
pub mod checkpoint;
mod document;
pub mod export;
pub mod extension;
pub mod folder;
mod gsd;
mod import;
pub mod owner;
mod printing;
pub mod scenario;
mod trajectory;
pub mod vtk;

use multiblob_input::{table, text};

pub use atomic::{PARTIAL, Staged, folder_of, remove_if_present, sync_folder_of, write_atomically};
pub use document::Difference;
pub use import::{ImportNotes, import};
pub use multiblob_input::{InputError, Located, Place, memory, unknown_name};
pub use printing::{csv_text, rounded};
pub use trajectory::{
    Ancestry, BodyType, Bond, Frame, Origin, StepLog, TrajectoryReader, TrajectoryWriter,
};
