//! Results as text: plots and pictures in SVG, and a page in HTML that needs no other file.

mod axis;
mod colours;
mod markup;
mod page;
mod picture;
mod plot;
mod projection;
mod scale;

pub use axis::Axis;
pub use page::Page;
pub use picture::{Scene, Sphere};
pub use plot::{Curve, Plot, Style};
pub use projection::Projections;
