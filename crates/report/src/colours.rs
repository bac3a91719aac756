//! The colours of curves and spheres.

use plotters::style::RGBColor;

/// Okabe and Ito's colours, which colour-blind readers can tell apart. A colour's number is its
/// index here, and larger numbers start again from the first.
pub const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(230, 159, 0),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(213, 94, 0),
];
