//! Bispherical coordinates (ξ, θ, φ), in which two spheres, or a sphere and a wall, have constant ξ.
//!
//! With foci at z = ±c and Δ = cosh ξ − cos θ, the cylindrical coordinates are
//!
//! ```text
//! ρ = c sin θ / Δ        z = c sinh ξ / Δ
//! ```
//!
//! The surface ξ is a sphere of radius c / |sinh ξ| about z = c coth ξ, and ξ = 0 is the plane z = 0.

/// A series ends where the exponential factor of its terms has fallen to `exp(−DECAY_EXPONENT)`.
const DECAY_EXPONENT: f64 = 40.0;

/// A surface of constant ξ.
#[derive(Clone, Copy)]
pub struct Surface {
    /// The size |ξ| of the coordinate.
    pub xi: f64,
    /// +1 for the first surface, which lies in z > 0, and −1 for the second.
    pub side: f64,
    /// cosh ξ.
    pub cosh: f64,
    /// sinh ξ, which has the sign of `side`.
    pub sinh: f64,
}

impl Surface {
    fn new(xi: f64, side: f64) -> Self {
        Self { xi, side, cosh: xi.cosh(), sinh: side * xi.sinh() }
    }
}

/// A sphere, and below it on the z axis a second sphere or a wall.
pub struct Bispherical {
    /// The distance c from the origin to each focus.
    pub focus: f64,
    /// The upper and the lower boundary of the fluid.
    pub surfaces: [Surface; 2],
    /// How many of `surfaces` are spheres. A wall comes last, and never moves.
    pub spheres: usize,
}

impl Bispherical {
    /// The coordinates of two spheres with a `gap` between their surfaces.
    pub fn pair(radii: [f64; 2], gap: f64) -> Self {
        let [a, b] = radii;
        let product = gap * (gap + 2.0 * a) * (gap + 2.0 * b) * (gap + 2.0 * (a + b));
        let focus = product.sqrt() / (2.0 * (a + b + gap));
        let upper = Surface::new((focus / a).asinh(), 1.0);
        let lower = Surface::new((focus / b).asinh(), -1.0);
        Self { focus, surfaces: [upper, lower], spheres: 2 }
    }

    /// The coordinates of a sphere of radius 1 whose surface is a `gap` above a wall.
    pub fn wall(gap: f64) -> Self {
        let focus = (gap * (gap + 2.0)).sqrt();
        let surfaces = [Surface::new(focus.asinh(), 1.0), Surface::new(0.0, -1.0)];
        Self { focus, surfaces, spheres: 1 }
    }

    /// The range of ξ that the fluid fills.
    pub fn width(&self) -> f64 {
        self.surfaces[0].xi + self.surfaces[1].xi
    }

    /// The degree at which to end a series for a load, whose terms fall as exp(−2n|ξ|) on a sphere.
    pub fn last_degree(&self) -> usize {
        let spheres = &self.surfaces[..self.spheres];
        let slowest = spheres.iter().map(|sphere| sphere.xi).fold(f64::INFINITY, f64::min);
        4 + (DECAY_EXPONENT / (2.0 * slowest)) as usize
    }
}
