//! `[domain]`. Three options of RigidMultiblobsWall each say whether there is a wall, and the
//! driver decides which of them counts.

use super::options::Options;
use super::scheme::Driver;
use crate::Located;
use crate::text::excerpt;

const MATRIX: &str = "mobility_blobs_implementation";
const PRODUCT: &str = "mobility_vector_prod_implementation";
const DOMAIN: &str = "domain";

/// The implementations that give the RPY tensor above a no-slip wall or, with the suffix
/// `_no_wall`, in open space.
const RPY_IMPLEMENTATIONS: [&str; 9] = [
    "python",
    "numba",
    "pycuda",
    "pycuda_single",
    "C++",
    "C++-double",
    "radii",
    "radii_numba",
    "radii_pycuda",
];

/// The fluid in which RigidMultiblobsWall solves an input file.
pub struct Domain {
    /// Whether the fluid ends at z = 0.
    pub has_wall: bool,
    /// Whether each blob has the radius in its row of the `.vertex` file.
    pub uses_own_radii: bool,
    /// Whether the blobs feel the flow of their images, if the input gives periodic lengths.
    pub sums_images: bool,
}

/// One of the three options that say whether there is a wall.
struct WallOption {
    name: &'static str,
    given: Located<String>,
    is_default: bool,
}

impl WallOption {
    fn take(options: &mut Options, name: &'static str, default: &str) -> Self {
        let is_default = options.find(&[name]).is_none();
        Self { name, given: options.word_or(name, default), is_default }
    }

    fn has_wall(&self) -> bool {
        !self.given.value.contains("no_wall")
    }

    /// The option as it reads in a message.
    fn quoted(&self) -> String {
        let origin = if self.is_default { "the default " } else { "" };
        format!("{origin}`{} {}`", self.name, excerpt(&self.given.value))
    }
}

impl Domain {
    /// Takes the three options, and follows the one that `driver` reads.
    pub fn take(options: &mut Options, driver: Driver) -> Self {
        let matrix = WallOption::take(options, MATRIX, "python");
        let product = WallOption::take(options, PRODUCT, "python");
        let stated = WallOption::take(options, DOMAIN, "single_wall");
        let deciding = match driver {
            Driver::DenseSteps | Driver::Resistance | Driver::BodyMobility => Some(&matrix),
            Driver::IterativeSteps | Driver::Mobility => Some(&product),
            Driver::Rollers => Some(&stated),
            Driver::Lubrication | Driver::DoublyPeriodic | Driver::MonteCarlo => None,
        };
        let has_wall = deciding.is_none_or(WallOption::has_wall);
        if let Some(deciding) = deciding {
            note_other_fluid(options, deciding);
        }
        note_disagreement(options, deciding, [&matrix, &product, &stated]);
        if driver.steps_rigid_bodies() {
            note_step_rejection(options, &stated, has_wall);
        }
        let field = options.find(&["plot_velocity_field"]);
        if let Some(field) = field
            && driver == Driver::Resistance
            && product.has_wall() != has_wall
        {
            let text = format!("the field there has the wall of {}, unlike ours", product.quoted());
            options.notes.add_lost(&field, text);
        }
        let product = &product.given.value;
        let is_python_product = driver.uses_product() && product.starts_with("python");
        Self {
            has_wall,
            uses_own_radii: driver.uses_product() && product.contains("radii"),
            sums_images: !(driver.is_dense() || is_python_product || driver == Driver::MonteCarlo),
        }
    }

    /// The table, as TOML. A wall repeats with these `periods` along x and y, if it has any.
    pub fn table(&self, periods: [Option<f64>; 2]) -> String {
        let keys = match (self.has_wall, periods) {
            (false, _) => "kind = 'unbounded'".to_owned(),
            (true, [None, None]) => "kind = 'wall'".to_owned(),
            (true, _) => {
                let size = periods.map(|period| period.unwrap_or(f64::INFINITY));
                format!("kind = 'periodic-wall'\nsize = {size:?}")
            }
        };
        format!("[domain]\n{keys}\n")
    }
}

/// Notes a value of the deciding option that is neither a no-slip wall nor open space.
fn note_other_fluid(options: &mut Options, deciding: &WallOption) {
    let value = &deciding.given.value[..];
    let is_ours = match deciding.name {
        DOMAIN => ["single_wall", "no_wall"].contains(&value),
        _ => RPY_IMPLEMENTATIONS.contains(&value.trim_end_matches("_no_wall")),
    };
    if is_ours {
        return;
    }
    let theirs = match value {
        "in_plane" => "holds the blobs at their heights",
        value if value.contains("free_surface") => "has a free surface at z = 0",
        _ => "is not in the released RigidMultiblobsWall",
    };
    let ours = if deciding.has_wall() { "above a no-slip wall" } else { "in open space" };
    let text = format!("`{}` {theirs}, but the scenario's blobs move {ours}", excerpt(value));
    options.notes.add_lost(&deciding.given.place, text);
}

/// Notes the options that the deciding one overrules. Without a deciding one, there is a wall.
fn note_disagreement(options: &mut Options, deciding: Option<&WallOption>, all: [&WallOption; 3]) {
    let has_wall = deciding.is_none_or(WallOption::has_wall);
    let overruled: Vec<_> = all.iter().filter(|option| option.has_wall() != has_wall).collect();
    if overruled.is_empty() {
        return;
    }
    let text = format!(
        "the options disagree about the wall: the scenario has {}, since RigidMultiblobsWall {} \
         here, in spite of {}",
        if has_wall { "a wall" } else { "no wall" },
        deciding.map_or("always has one".to_owned(), |it| format!("follows {}", it.quoted())),
        overruled.iter().map(|option| option.quoted()).collect::<Vec<_>>().join(" and "),
    );
    let written = overruled.iter().find(|option| !option.is_default).map(|option| **option);
    let place = written.or(deciding).map_or(&options.file, |option| &option.given.place);
    options.notes.add_surprising(place, text);
}

/// In time steps of rigid bodies, `domain` says only whether blobs are kept above z = 0. A scenario
/// keeps them there exactly if it has a wall.
fn note_step_rejection(options: &mut Options, stated: &WallOption, has_wall: bool) {
    let rejects_steps = stated.given.value == "single_wall";
    let text = match (rejects_steps, has_wall) {
        (true, false) => "keeps blobs above z = 0 by rejecting steps, but the scenario does not",
        (false, true) => "lets blobs pass through the wall, but the scenario keeps them above it",
        (true, true) | (false, false) => return,
    };
    options.notes.add_lost(&stated.given.place, format!("{} {text}", stated.quoted()));
}
