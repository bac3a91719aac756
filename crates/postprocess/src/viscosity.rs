//! The suspension's viscosity under a sinusoidal force: η_eff/η = U₀/⟨U⟩, at the shear rate k⟨U⟩.

use multiblob_analysis::Estimate;
use serde::Serialize;

/// The relative error of ⟨U⟩ beyond which its inverse, and so the viscosity, is biased.
const MAX_RELATIVE_ERROR: f64 = 0.2;

/// The viscosity of a suspension that a sinusoidal force drives, from the mean amplitude ⟨U⟩ of its flow.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Viscosity {
    /// The suspension's viscosity over the fluid's: η_eff/η = U₀/⟨U⟩, where U₀ is the amplitude of the fluid alone.
    /// It is `None` if the mean flow is zero or runs against the force.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub viscosity_ratio: Option<f64>,
    /// The standard error of `viscosity_ratio`, if there are enough steps to tell.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub viscosity_ratio_error: Option<f64>,
    /// The largest slope of the mean velocity profile, k⟨U⟩ for the wave number k, per unit of the scenario's time.
    pub shear_rate: f64,
    /// Whether the ratio is missing, or too noisy to trust, although a force drives the flow.
    #[serde(skip)]
    is_unreliable: bool,
}

/// The viscosity from the `mean` amplitude ⟨U⟩ of the flow, the amplitude U₀ of the fluid alone, and the wave number k.
/// They must share one unit of length, and have the scenario's unit of time. An unknown error counts as too much noise
/// only if the run `is_thermal`.
pub fn viscosity(
    mean: Estimate,
    free_amplitude: f64,
    wave_number: f64,
    is_thermal: bool,
) -> Viscosity {
    let ratio = Some(free_amplitude / mean.value).filter(|&ratio| ratio.is_normal() && ratio > 0.0);
    let relative_error = mean.error / mean.value.abs();
    let is_noisy =
        relative_error > MAX_RELATIVE_ERROR && (is_thermal || relative_error.is_finite());
    Viscosity {
        viscosity_ratio: ratio,
        viscosity_ratio_error: ratio
            .map(|ratio| ratio * relative_error)
            .filter(|error| error.is_finite()),
        shear_rate: wave_number * mean.value,
        is_unreliable: free_amplitude != 0.0 && (is_noisy || ratio.is_none()),
    }
}

/// The warning that a viscosity is too noisy to trust, if it is.
pub fn viscosity_warning(viscosity: Viscosity) -> Option<String> {
    viscosity.is_unreliable.then(|| {
        "the flow hardly stands out from its noise, so the viscosity is rough or missing; raise \
         run.steps or flow.force_density"
            .to_owned()
    })
}
