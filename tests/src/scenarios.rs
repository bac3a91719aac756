//! Scenarios in the reference units.

use multiblob::{BodyMobility, Scenario};

use crate::reference::{BOXES, PERIODIC_WALL, SIZE};
use crate::units::{A, ETA, KT};

/// Whether the variable `MULTIBLOB_TEST_MIXED` is set, which puts the tests in mixed precision at every tolerance.
pub fn forces_mixed_precision() -> bool {
    std::env::var_os("MULTIBLOB_TEST_MIXED").is_some()
}

/// A scenario with seed 1 and the reference fluid, in the domain of the kind `domain`. Any sides are the reference ones.
///
/// `tables` is the rest of the TOML text. It follows `[domain]` directly, and so may open with more keys of that table.
pub fn scenario(domain: &str, tables: &str, overrides: &[&str]) -> Scenario {
    let start = format!(
        "seed = 1\n[fluid]\nviscosity = {ETA}\nkT = {KT}\nblob_radius = {A}\n\
         [domain]\nkind = '{domain}'"
    );
    let size = match domain {
        PERIODIC_WALL => format!("size = {:?}", &SIZE[..2]),
        _ if BOXES.contains(&domain) => format!("size = {SIZE:?}"),
        _ => String::new(),
    };
    let precision: &[&str] =
        if forces_mixed_precision() { &["solver.precision=mixed"] } else { &[] };
    Scenario::parse(&format!("{start}\n{size}\n{tables}"), &[precision, overrides].concat())
        .unwrap_or_else(|error| panic!("{error}"))
}

/// The body mobility N of a scenario, in its units.
pub fn mobility(scenario: &Scenario) -> BodyMobility {
    multiblob::mobility(scenario, &|_, _| ()).unwrap_or_else(|error| panic!("{error}"))
}
