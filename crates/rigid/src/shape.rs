//! A body's blobs in its own frame, and the rigid motions that can move them.

use multiblob_dense::Cholesky;
use multiblob_lie::{Mat3, Pose, Vec3};
use ndarray::Array2;

use crate::body_vector::BodyVector;

/// The radius a of every blob, which is the unit of length.
pub const BLOB_RADIUS: f64 = 1.0;
/// The distance 2a between the centres of two blobs that touch.
pub const BLOB_DIAMETER: f64 = 2.0 * BLOB_RADIUS;
/// The distance, in blob radii, below which two blobs count as coinciding. Such blobs make M singular.
pub const COINCIDENT: f64 = 1e-6;

/// The distance from a line, in blob radii, within which a shape is snapped onto that line. Rounding would otherwise
/// give the shape an enormous mobility for spinning about it.
const STRAIGHT: f64 = 1e-3;

/// The reason why a list of blob centres does not make a shape.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum ShapeError {
    /// There is no blob.
    #[error("the shape has no blobs; give at least one")]
    Empty,
    /// Two blobs, counted from 0, are at one place.
    #[error("blobs {0} and {1} of the shape (counting from 0) coincide; remove one of them")]
    Coincident(usize, usize),
    /// A single blob cannot turn, so no other point moves with it in a defined way.
    #[error(
        "a single blob must be at the shape's origin, its tracking point; write it as [0, 0, 0]"
    )]
    TrackingPointOffBlob,
    /// A straight chain cannot spin, so no point off its line moves with it in a defined way.
    #[error(
        "the blobs lie on a line that misses the shape's origin, its tracking point, by {0:.3} blob \
         radii; shift them so that the line passes through [0, 0, 0]"
    )]
    TrackingPointOffLine(f64),
    /// The spin about the long axis is lost in rounding.
    #[error("the shape is too slender to tell from a line; put its blobs exactly on one")]
    NearlyStraight,
}

/// A rigid arrangement of blobs, in the body's own frame and in blob radii.
///
/// The origin of the coordinates that it is built from is the tracking point, which inputs and outputs refer to.
/// The dynamics moves a body about the centroid of its blobs instead.
#[derive(Clone, Debug)]
pub struct Shape {
    /// The vector from the centroid to each blob centre.
    arms: Vec<Vec3>,
    /// The vector from the centroid to the tracking point.
    tracking_point: Vec3,
    /// Orthonormal axes of the rotations that move a blob: none for a single blob, two for a straight chain, and
    /// three otherwise.
    spin_axes: Vec<Vec3>,
    /// The pseudo-inverse of Σ (|arm|² I − arm armᵀ), the rotational block of KᵀK, in 1/a².
    inverse_inertia: Mat3,
    /// The largest distance between two blob centres.
    span: f64,
    /// Whether the body is held in place.
    fixed: bool,
    /// The fluid's velocity relative to each blob, in the body's frame. It is empty for a passive body.
    slip: Vec<Vec3>,
}

impl Shape {
    /// The free, passive shape with these finite blob centres, in blob radii from the tracking point.
    pub fn new(centres: &[Vec3]) -> Result<Self, ShapeError> {
        if centres.is_empty() {
            return Err(ShapeError::Empty);
        }
        let centroid = centres.iter().copied().sum::<Vec3>() / centres.len() as f64;
        let mut arms: Vec<Vec3> = centres.iter().map(|&centre| centre - centroid).collect();
        let mut tracking_point = -centroid;

        let spin_axes = if arms.len() == 1 {
            snap_to_blob(&mut tracking_point)?;
            Vec::new()
        } else if let Some(line) = common_line(&arms) {
            snap_to_line(line, &mut arms, &mut tracking_point)?;
            axes_across(line).to_vec()
        } else {
            vec![Vec3::X, Vec3::Y, Vec3::Z]
        };

        let span = largest_separation(&arms)?;
        let inverse_inertia = inverse_inertia(&arms, &spin_axes)?;
        Ok(Self {
            arms,
            tracking_point,
            spin_axes,
            inverse_inertia,
            span,
            fixed: false,
            slip: Vec::new(),
        })
    }

    /// This shape, held in place if `fixed` and free if not. A fixed body has blobs in M, and no columns in K.
    #[must_use]
    pub fn with_fixed(self, fixed: bool) -> Self {
        Self { fixed, ..self }
    }

    /// This shape with an active slip: the velocity of the fluid relative to each blob, in the body's frame and in
    /// blob radii per time.
    #[must_use]
    pub fn with_slip(self, slip: Vec<Vec3>) -> Self {
        assert_eq!(slip.len(), self.arms.len(), "one slip per blob");
        Self { slip, ..self }
    }

    /// Whether the body is held in place.
    #[inline]
    pub fn is_fixed(&self) -> bool {
        self.fixed
    }

    /// Whether any blob slips.
    pub fn is_active(&self) -> bool {
        self.slip.iter().any(|&slip| slip != Vec3::ZERO)
    }

    /// Whether a vector in the body's frame would be turned by a spin that moves no blob: any spin of a single blob, or
    /// the spin of a straight chain about its line. Nothing determines such a spin.
    pub fn needs_spin(&self, vector: Vec3) -> bool {
        let turns = match self.spin_axes[..] {
            [] => vector != Vec3::ZERO,
            [first, second] => {
                vector.dot(first).hypot(vector.dot(second)) > STRAIGHT * vector.norm()
            }
            _ => false,
        };
        !self.fixed && turns
    }

    /// Whether the slip of any blob [needs a spin](Self::needs_spin) that the body does not have.
    pub fn slip_needs_spin(&self) -> bool {
        self.slip.iter().any(|&slip| self.needs_spin(slip))
    }

    /// The vectors from the centroid to the blob centres, in the body's frame.
    pub fn arms(&self) -> &[Vec3] {
        &self.arms
    }

    /// The vector from the centroid to the tracking point, in the body's frame.
    pub fn tracking_point(&self) -> Vec3 {
        self.tracking_point
    }

    /// The body's length in blob radii: the largest distance between two blob centres, and at least 2a.
    pub fn length(&self) -> f64 {
        self.span.max(BLOB_DIAMETER)
    }

    /// The largest distance between two points of the blobs' surfaces, in blob radii.
    pub fn diameter(&self) -> f64 {
        self.span + BLOB_DIAMETER
    }

    /// The principal axis along which the blobs spread most, with its largest component positive. A single
    /// blob has none, and gives z.
    pub fn long_axis(&self) -> Vec3 {
        if self.arms.len() == 1 {
            return Vec3::Z;
        }
        // The farthest blob may lie exactly on a lesser axis, which the iteration would never leave.
        let nudge = Vec3::new(0.9, 0.35, 0.26);
        let axis = longest_direction(&self.arms, nudge, 200);
        let largest =
            axis.to_array().into_iter().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(1.0);
        largest.signum() * axis
    }

    /// The rank of K: 0 for a fixed body, 3 for a single blob, 5 for a straight chain, and 6 otherwise.
    pub fn rank(&self) -> usize {
        if self.fixed { 0 } else { 3 + self.spin_axes.len() }
    }

    /// Whether the body is free, and has an axis to turn about.
    pub fn can_turn(&self) -> bool {
        self.rank() > 3
    }

    /// Whether the body is one free blob, which translates and cannot turn.
    pub fn is_free_blob(&self) -> bool {
        self.rank() == 3
    }

    /// Whether the body is a free straight chain, which cannot spin about its line.
    pub fn is_free_chain(&self) -> bool {
        self.rank() == 5
    }

    /// A rough rotational mobility about the axis of least drag, in 1/(ηa³). It gives each blob the drag 6πηa of a
    /// lone sphere, and ignores the flow between blobs.
    pub fn free_draining_spin_mobility(&self) -> f64 {
        // The Frobenius norm, which is at least the largest eigenvalue.
        let eigenvalue_bound = (self.inverse_inertia * self.inverse_inertia).trace().sqrt();
        eigenvalue_bound / (6.0 * std::f64::consts::PI)
    }

    /// The pose of the centroid, given the pose of the tracking point.
    pub fn centroid_pose(&self, tracked: Pose) -> Pose {
        Pose::new(tracked.transform(-self.tracking_point), tracked.orientation)
    }

    /// The active slip of each blob, in the body's frame. It is empty for a passive body.
    pub(crate) fn slip(&self) -> &[Vec3] {
        &self.slip
    }

    /// The pseudo-inverse of the rotational block of KᵀK, in the body's frame.
    pub(crate) fn inverse_inertia(&self) -> Mat3 {
        self.inverse_inertia
    }

    /// An orthonormal basis of the motions that move a blob, for a body turned by `rotation`.
    #[inline]
    pub fn modes(&self, rotation: Mat3) -> impl Iterator<Item = BodyVector> {
        let translation =
            move |axis: Vec3| BodyVector { linear: rotation * axis, angular: Vec3::ZERO };
        let spin = move |&axis: &Vec3| BodyVector { linear: Vec3::ZERO, angular: rotation * axis };
        let translations = [Vec3::X, Vec3::Y, Vec3::Z].into_iter().map(translation);
        translations.chain(self.spin_axes.iter().map(spin)).take(self.rank())
    }
}

/// Puts the tracking point of a single blob exactly on its centre, or refuses one that is not already close to it.
fn snap_to_blob(tracking_point: &mut Vec3) -> Result<(), ShapeError> {
    if tracking_point.norm() > STRAIGHT {
        return Err(ShapeError::TrackingPointOffBlob);
    }
    *tracking_point = Vec3::ZERO;
    Ok(())
}

/// Projects the blobs and the tracking point onto the line through the centroid along the unit vector `line`, or
/// refuses a tracking point that is not already close to it.
fn snap_to_line(
    line: Vec3,
    arms: &mut [Vec3],
    tracking_point: &mut Vec3,
) -> Result<(), ShapeError> {
    let distance = tracking_point.cross(line).norm();
    if distance > STRAIGHT {
        return Err(ShapeError::TrackingPointOffLine(distance));
    }
    for point in arms.iter_mut().chain([tracking_point]) {
        *point = point.dot(line) * line;
    }
    Ok(())
}

/// Two unit vectors at right angles to each other and to the unit vector `line`.
fn axes_across(line: Vec3) -> [Vec3; 2] {
    let across = line.cross(if line.x.abs() < 0.5 { Vec3::X } else { Vec3::Y });
    [across / across.norm(), line.cross(across) / across.norm()]
}

/// The direction of the best-fitting line through the centroid, if every blob is near it.
fn common_line(arms: &[Vec3]) -> Option<Vec3> {
    // For a shape that is nearly straight, the iteration converges at once.
    let line = longest_direction(arms, Vec3::ZERO, 3);
    arms.iter().all(|arm| arm.cross(line).norm() <= STRAIGHT).then_some(line)
}

/// The unit vector along which the blobs spread most, by power iteration on Σ arm armᵀ. The iteration starts from
/// the farthest blob, moved a little along `nudge`.
fn longest_direction(arms: &[Vec3], nudge: Vec3, iterations: usize) -> Vec3 {
    let farthest =
        arms.iter().copied().max_by(|a, b| a.norm().total_cmp(&b.norm())).unwrap_or_default();
    (0..iterations).fold(farthest + 0.1 * farthest.norm() * nudge, |line, _| {
        let stretched: Vec3 = arms.iter().map(|&arm| arm.dot(line) * arm).sum();
        stretched / stretched.norm()
    })
}

/// The largest distance between two blob centres, or an error if two coincide.
fn largest_separation(arms: &[Vec3]) -> Result<f64, ShapeError> {
    let mut largest: f64 = 0.0;
    for (j, &later) in arms.iter().enumerate() {
        for (i, &earlier) in arms[..j].iter().enumerate() {
            let squared = (later - earlier).norm_squared();
            if squared < COINCIDENT * COINCIDENT {
                return Err(ShapeError::Coincident(i, j));
            }
            largest = largest.max(squared);
        }
    }
    Ok(largest.sqrt())
}

/// The pseudo-inverse of the inertia tensor of blobs of unit mass: its inverse within the span of the orthonormal
/// `axes`, and zero across them.
fn inverse_inertia(arms: &[Vec3], axes: &[Vec3]) -> Result<Mat3, ShapeError> {
    if axes.is_empty() {
        return Ok(Mat3::ZERO);
    }
    let inertia = Array2::from_shape_fn((axes.len(), axes.len()), |(i, j)| {
        arms.iter().map(|&arm| axes[i].cross(arm).dot(axes[j].cross(arm))).sum()
    });
    let factor = Cholesky::new(inertia.view()).map_err(|_| ShapeError::NearlyStraight)?;
    let mut inverse = Mat3::ZERO;
    for (j, &axis) in axes.iter().enumerate() {
        let mut column = vec![0.0; axes.len()];
        column[j] = 1.0;
        factor.solve(&mut column);
        let image = axes.iter().zip(column).map(|(&direction, weight)| weight * direction).sum();
        inverse = inverse + Mat3::outer(image, axis);
    }
    Ok(inverse)
}
