//! What each kind of `[domain]` means: its boundaries, and the mobility that serves it.
//!
//! This is the one file of the crate that names the kinds. Everything else asks the boundaries, or the kind of mobility.

use multiblob_fcm::{Crowding, Grid, GridError};
use multiblob_formats::InputError;
use multiblob_formats::scenario::{self, GriddedBox};
use multiblob_geometry::{Axis, Boundaries};
use multiblob_rpy::Tensor;

use crate::Units;

/// The region that the fluid fills.
#[derive(Clone, Debug)]
pub struct Domain {
    /// The name of its kind, for people to read.
    pub name: &'static str,
    /// What bounds each axis, in blob radii.
    pub boundaries: Boundaries,
    /// The period or the width along each axis that has one, exactly as the scenario gave it. Converting those of
    /// `boundaries` back would round them.
    extents: [Option<f64>; 3],
    pub(crate) mobility: MobilityKind,
}

/// The hydrodynamic model of a domain.
#[derive(Clone, Debug)]
pub enum MobilityKind {
    /// A Rotne-Prager-Yamakawa tensor, summed over pairs of blobs.
    Rpy(Tensor),
    /// The force-coupling method, on a grid with these settings.
    Fcm(Box<GriddedBox>),
}

/// The domain that a scenario names.
pub fn build(given: &scenario::Domain, units: Units) -> Domain {
    let open = |boundaries, tensor| {
        Domain::new(given.name(), boundaries, [None; 3], MobilityKind::Rpy(tensor))
    };
    let on_grid = |boundaries: fn([f64; 3]) -> Boundaries, gridded: &GriddedBox| {
        let size = gridded.size.value;
        let mobility = MobilityKind::Fcm(Box::new(gridded.clone()));
        Domain::new(given.name(), boundaries(units.point_in(size).into()), size.map(Some), mobility)
    };
    match given {
        scenario::Domain::Unbounded { .. } => open(Boundaries::unbounded(), Tensor::Unbounded),
        scenario::Domain::Wall { .. } => open(Boundaries::above_wall(), Tensor::AboveWall),
        scenario::Domain::PeriodicWall { size, .. } => {
            let [x, y] = size.value.map(|side| side.is_finite().then_some(side));
            let periods = [x, y].map(|side| Some(side? / units.length));
            let mobility = MobilityKind::Rpy(Tensor::PeriodicWall { periods });
            Domain::new(given.name(), Boundaries::periodic_wall(periods), [x, y, None], mobility)
        }
        scenario::Domain::Periodic(gridded) => on_grid(Boundaries::periodic, gridded),
        scenario::Domain::SlipChannel(gridded) => on_grid(Boundaries::slip_channel, gridded),
    }
}

/// The grid settings of a scenario's domain, for a run to record its choices in.
pub fn gridded_box_mut(given: &mut scenario::Domain) -> Option<&mut GriddedBox> {
    match given {
        scenario::Domain::Unbounded { .. }
        | scenario::Domain::Wall { .. }
        | scenario::Domain::PeriodicWall { .. } => None,
        scenario::Domain::Periodic(gridded) | scenario::Domain::SlipChannel(gridded) => {
            Some(gridded)
        }
    }
}

impl Domain {
    /// Joins the parts of one kind of domain. No input can make them disagree, but a new kind that is put together
    /// wrongly panics here, and does not go on with wrong physics. A grid checks its own boundaries.
    fn new(
        name: &'static str,
        boundaries: Boundaries,
        extents: [Option<f64>; 3],
        mobility: MobilityKind,
    ) -> Self {
        for axis in Axis::ALL {
            let has_extent = boundaries.along(axis).extent().is_some();
            assert_eq!(
                extents[axis.index()].is_some(),
                has_extent,
                "the extent of {name} along {axis}"
            );
        }
        let served = match mobility {
            MobilityKind::Rpy(Tensor::Unbounded) => Boundaries::unbounded(),
            MobilityKind::Rpy(Tensor::AboveWall) => Boundaries::above_wall(),
            MobilityKind::Rpy(Tensor::PeriodicWall { periods }) => {
                Boundaries::periodic_wall(periods)
            }
            MobilityKind::Fcm(_) => boundaries,
        };
        assert!(served.axes() == boundaries.axes(), "the mobility of {name} has other boundaries");
        Self { name, boundaries, extents, mobility }
    }

    /// The period or the distance between two walls along each axis that has one, in the scenario's units.
    pub fn extents(&self) -> [Option<f64>; 3] {
        self.extents
    }

    /// The sides of the box in the scenario's units, if every axis has a period or two walls.
    pub fn size(&self) -> Option<[f64; 3]> {
        let [x, y, z] = self.extents;
        Some([x?, y?, z?])
    }

    /// The grid that `settings` ask for in this domain. Without a `width`, it is that of the plain method. Its
    /// cut-off suits the bodies of a `crowding`, if one is given.
    pub(crate) fn grid(
        &self,
        settings: &GriddedBox,
        crowding: Option<&Crowding>,
    ) -> Result<Grid, InputError> {
        let nodes = settings.grid.as_ref().map(|grid| grid.value.map(|nodes| nodes as usize));
        let stencil = settings.stencil.as_ref().map(|stencil| stencil.value as usize);
        let width = settings.width_or_plain();
        let grid = Grid::widened(self.boundaries, settings.tolerance, width, nodes, stencil);
        let suited = |grid: Grid| crowding.map_or(Ok(grid), |crowding| grid.suited_to(crowding));
        grid.and_then(suited).map_err(|error| {
            let key = match error {
                GridError::Width { .. } | GridError::TooWide { .. } | GridError::FineMesh => {
                    settings.width.as_ref().map(|width| &width.place)
                }
                GridError::Stencil(_) => settings.stencil.as_ref().map(|stencil| &stencil.place),
                GridError::TooCoarse { .. } | GridError::TooManyNodes { .. } => {
                    settings.grid.as_ref().map(|grid| &grid.place)
                }
                GridError::NoBox | GridError::TooLarge { .. } | GridError::TooAccurate { .. } => {
                    None
                }
            };
            key.unwrap_or(&settings.size.place).error(error.to_string())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[should_panic(expected = "has other boundaries")]
    fn a_tensor_without_images_cannot_serve_a_periodic_domain() {
        let size = [8.0, 9.0, 10.0];
        Domain::new(
            "new",
            Boundaries::periodic(size),
            size.map(Some),
            MobilityKind::Rpy(Tensor::Unbounded),
        );
    }
}
