//! The key to blame, and the change to advise, when a system is too large for the memory.

use multiblob_fcm::Grid;
use multiblob_formats::scenario::{self, BodyGroup, DEFAULT_GRID_TOLERANCE, GriddedBox};
use multiblob_formats::{InputError, Place, memory};
use multiblob_geometry::Boundaries;

/// A key that makes a system too large, and how to change it.
#[derive(Clone)]
pub struct Blame {
    pub place: Place,
    pub remedy: String,
}

impl Blame {
    /// Blames the bodies of the group that has the most blobs. `shape_sizes` has the blobs of each group's shape.
    pub fn crowd(file: &scenario::Scenario, shape_sizes: impl Iterator<Item = usize>) -> Self {
        let groups = file.bodies.iter().zip(shape_sizes);
        let blobs_of = |&(group, size): &(&BodyGroup, usize)| size * group.placement.value.count();
        let place = groups.max_by_key(blobs_of).map(|(group, _)| &group.placement.place);
        Self::new(place.unwrap_or(&file.place), "use fewer bodies, or a shape with fewer blobs")
    }

    /// Blames the shape that has the most blobs. `shape_sizes` has the blobs of each group's shape.
    pub fn shape(file: &scenario::Scenario, shape_sizes: impl Iterator<Item = usize>) -> Self {
        let groups = file.bodies.iter().zip(shape_sizes);
        let place = groups.max_by_key(|&(_, size)| size).map(|(group, _)| &group.shape.place);
        let remedy = "the memory grows with the square of a shape's blobs, so use a coarser shape";
        Self::new(place.unwrap_or(&file.place), remedy)
    }

    /// Blames the key of `settings` that makes a `grid` take these `bytes` within `boundaries`.
    pub fn grid(grid: Grid, bytes: f64, boundaries: Boundaries, settings: &GriddedBox) -> Self {
        let Some(given) = &settings.grid else {
            return Self::automatic_grid(grid, bytes, boundaries, settings);
        };
        let change = match Grid::widened(boundaries, settings.tolerance, grid.width(), None, None) {
            Ok(automatic) if automatic.node_count() < grid.node_count() => {
                format!(
                    "use a coarser one, or remove `grid` to get at most {}",
                    nodes_text(automatic)
                )
            }
            Ok(_) | Err(_) => "make domain.size smaller, and the grid with it".to_owned(),
        };
        Self::new(&given.place, &format!("the grid has {} nodes, so {change}", nodes_text(grid)))
    }

    /// Blames the size or the tolerance, from which a `grid` of these `bytes` was chosen within `boundaries`.
    pub fn automatic_grid(
        grid: Grid,
        bytes: f64,
        boundaries: Boundaries,
        settings: &GriddedBox,
    ) -> Self {
        let default_fits =
            Grid::widened(boundaries, DEFAULT_GRID_TOLERANCE, grid.width(), None, None)
                .map(|usual| usual.node_count() / grid.node_count())
                .is_ok_and(|share| share < 1.0 && share * bytes <= memory::available());
        let (place, change) = match &settings.tolerance_place {
            Some(place) if default_fits => (place, "raise domain.tolerance"),
            Some(_) | None => {
                (&settings.size.place, "make the box smaller, or raise domain.tolerance")
            }
        };
        Self::new(place, &format!("the grid has {} nodes, so {change}", nodes_text(grid)))
    }

    pub fn new(place: &Place, remedy: &str) -> Self {
        Self { place: place.clone(), remedy: remedy.to_owned() }
    }

    /// This blame for work of which this many `replicas` run at once, so that fewer threads would help too.
    #[must_use]
    pub fn side_by_side(mut self, replicas: u64) -> Self {
        if replicas > 1 {
            self.remedy += &format!(", or lower --threads, since {replicas} replicas run at once");
        }
        self
    }

    /// Refuses work that needs more `bytes` than the process may use.
    pub fn check(&self, bytes: f64) -> Result<(), InputError> {
        memory::check(&self.place, bytes, &self.remedy)
    }
}

fn nodes_text(grid: Grid) -> String {
    let [x, y, z] = grid.nodes();
    format!("{x} x {y} x {z}")
}
