//! The GSD container, version 2: a header, an index, a list of names, and chunks of numbers, all
//! little-endian. The index is sorted by frame and then by name. It ends where the header says, or
//! at an entry whose location is zero.

mod batch;
mod element;
mod entry;
mod header;
mod reader;
mod recovery;
mod source;
mod writer;

pub use batch::Batch;
pub use element::Element;
pub use reader::Reader;
pub use recovery::FramePattern;
pub use source::invalid;
pub use writer::Writer;
