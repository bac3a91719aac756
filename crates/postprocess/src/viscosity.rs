//! The suspension's viscosity under a sinusoidal force: η_eff/η = U₀/⟨U⟩, at the shear rate k⟨U⟩.

use multiblob_analysis::Estimate;
use serde::Serialize;

/// Beyond this relative error, the inverse of a noisy amplitude is biased.
const MAX_ERROR: f64 = 0.2;

/// What the mean amplitude of the flow says of the suspension.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Viscosity {
    /// The suspension's viscosity over the fluid's, unless the mean flow is zero or runs against the force.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub viscosity_ratio: Option<f64>,
    /// Its standard error, if there are steps enough to tell.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub viscosity_ratio_error: Option<f64>,
    /// The largest slope of the mean velocity profile.
    pub shear_rate: f64,
    #[serde(skip)]
    is_rough: bool,
}

/// The viscosity from the `mean` amplitude ⟨U⟩ of the flow, the amplitude U₀ of the fluid alone, and the wave number k.
/// They must share one unit of length, and have the scenario's unit of time.
pub fn viscosity(
    mean: Estimate,
    free_amplitude: f64,
    wave_number: f64,
    thermal: bool,
) -> Viscosity {
    let ratio = Some(free_amplitude / mean.value).filter(|&ratio| ratio.is_normal() && ratio > 0.0);
    let relative_error = mean.error / mean.value.abs();
    let is_noisy = relative_error > MAX_ERROR && (thermal || relative_error.is_finite());
    Viscosity {
        viscosity_ratio: ratio,
        viscosity_ratio_error: ratio
            .map(|ratio| ratio * relative_error)
            .filter(|error| error.is_finite()),
        shear_rate: wave_number * mean.value,
        is_rough: free_amplitude != 0.0 && (is_noisy || ratio.is_none()),
    }
}

/// The warning that a viscosity is too noisy to trust, if it is.
pub fn viscosity_warning(viscosity: Viscosity) -> Option<String> {
    viscosity.is_rough.then(|| {
"the flow hardly stands out from its noise, so the viscosity is rough or missing; raise run.steps or \
         flow.force_density".to_owned()
})
}
