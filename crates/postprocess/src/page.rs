//! The layout and the text of `report.html`.

use multiblob_analysis::PairSpace;
use multiblob_formats::rounded;
use multiblob_model::Domain;
use multiblob_report::Page;

use crate::analysis::Analysis;
use crate::kinds::Section;
use crate::plot::{belongs_in_plot, plots};
use crate::results::Table;
use crate::view::View;

/// The rows of the table of a run's settings, in the order of [`settings`].
const SETTING_LABELS: [&str; 8] = [
    "Scheme",
    "Domain",
    "Bodies",
    "Blob radius a",
    "τ_D = 6πηa³/kT",
    "Frames used",
    "Replicas",
    "Seed",
];

/// The whole page, as HTML.
pub fn page(view: &View) -> String {
    let mut page = Page::new(&run_names(view).join(" against "));
    for run in view.runs() {
        for warning in &run.analysis.warnings {
            page.warning(&format!("{}: {warning}.", run.name));
        }
    }
    add_note_on_unplotted_curves(&mut page, view);
    add_settings(&mut page, view);
    page.paragraph(
        "Plots are in units of a and τ_D. Tables here and the CSV files are in the scenario's \
         units of length and time. Each band, bar and ± is one standard error, which allows for \
         correlation between frames.",
    );
    page.heading("The last configuration");
    for figure in view.main.analysis.context.figures() {
        page.figure(&figure.svg);
        if let Some(caption) = &figure.caption {
            page.paragraph(caption);
        }
    }
    for section in Section::ALL {
        add_section(&mut page, view, section);
    }
    page.finish()
}

fn run_names(view: &View) -> Vec<String> {
    view.runs().map(|run| run.name.clone()).collect()
}

/// Names the curves of the overlay that belong in no plot of the main analysis, if there are any.
fn add_note_on_unplotted_curves(page: &mut Page, view: &View) {
    let Some(overlay) = &view.overlay else { return };
    let charts = view.charts();
    let is_plotted = |table: &Table| {
        charts.iter().any(|&chart| belongs_in_plot(view, overlay.analysis, table, chart))
    };
    let unplotted = overlay.analysis.tables.iter().filter(|table| !is_plotted(table));
    let mut titles: Vec<_> = unplotted.map(|table| table.kind.title).collect();
    titles.dedup();
    if !titles.is_empty() {
        page.paragraph(&format!(
            "These curves of {} have no plot here to join: {}.",
            overlay.name,
            titles.join("; ")
        ));
    }
}

/// Adds a table with a row for each setting, and a column for each run.
fn add_settings(page: &mut Page, view: &View) {
    let mut header = vec![String::new()];
    let mut rows = SETTING_LABELS.map(|label| vec![label.to_owned()]);
    for run in view.runs() {
        header.push(run.name.clone());
        for (row, setting) in rows.iter_mut().zip(settings(run.analysis)) {
            row.push(setting);
        }
    }
    page.table(&header, &rows);
}

/// The settings of a run, in the order of [`SETTING_LABELS`].
fn settings(analysis: &Analysis) -> [String; 8] {
    let context = &analysis.context;
    let suspension = &context.suspension;
    let scheme = match context.run {
        Some(run) => format!("{}, Δt = {}", run.scheme.name(), rounded(run.dt, 5)),
        None => "Monte Carlo".to_owned(),
    };
    let groups: Vec<_> = suspension
        .named_groups()
        .map(|(group, _, bodies)| format!("{} × {}", bodies.len(), group.name))
        .collect();
    let diffusion_time = match suspension.units.diffusion_time() {
        Some(time) => rounded(time, 6),
        None => "none, since kT = 0".to_owned(),
    };
    let clock = if context.is_sample { "sweep" } else { "time" };
    let [first, last] = context.times.map(|time| rounded(time, 6));
    [
        scheme,
        domain_with_size(&suspension.domain),
        groups.join(", "),
        rounded(suspension.units.length, 6),
        diffusion_time,
        format!("{}, from {clock} {first} to {last}", analysis.frames),
        analysis.replicas.to_string(),
        context.seed.to_string(),
    ]
}

/// The kind of a domain, with its `size` if it has one. A side along a wall is infinite if it does not repeat.
fn domain_with_size(domain: &Domain) -> String {
    let extents = domain.extents();
    let sides = match extents {
        [None, None, None] => return domain.name.to_owned(),
        [_, _, None] => &extents[..2],
        [_, _, Some(_)] => &extents[..],
    };
    let spelt = |side: &Option<f64>| side.map_or("∞".to_owned(), |side| rounded(side, 6));
    format!("{}, {}", domain.name, sides.iter().map(spelt).collect::<Vec<_>>().join(" × "))
}

/// Adds a section's heading, explanation, numbers and plots, unless it has neither numbers nor plots.
fn add_section(page: &mut Page, view: &View, section: Section) {
    let rows = measurement_rows(view, section);
    let mut charts = view.charts();
    charts.retain(|chart| chart.y.section == section);
    if rows.is_empty() && charts.is_empty() {
        return;
    }
    page.heading(heading(section));
    page.paragraph(explanation(section, view.main.analysis));
    let mut header = vec!["Quantity".to_owned(), "Of".to_owned()];
    header.extend(run_names(view));
    header.push("Unit".to_owned());
    page.table(&header, &rows);
    for chart in charts {
        for plot in plots(view, chart) {
            page.figure(&plot.to_svg());
        }
    }
}

/// A row for each quantity and group in a section: the quantity, the group, the value in each run, and the unit.
fn measurement_rows(view: &View, section: Section) -> Vec<Vec<String>> {
    let mut rows: Vec<Vec<String>> = Vec::new();
    for (column, run) in view.runs().enumerate() {
        for found in run.analysis.estimates.iter().filter(|found| found.kind.section == section) {
            let mut label = found.kind.label.to_owned();
            if let Some(lag) = found.lag {
                label += &format!(", over a time of {}", rounded(lag, 4));
            }
            let key = [label, found.group.clone().unwrap_or("all".to_owned())];
            let index = rows.iter().position(|row| row.starts_with(&key)).unwrap_or(rows.len());
            if index == rows.len() {
                let mut row = key.to_vec();
                row.extend(view.runs().map(|_| String::new()));
                row.push(found.unit.spelt(["length", "time", "rad"], "²"));
                rows.push(row);
            }
            // Non-breaking spaces keep a value and its error on one line.
            rows[index][key.len() + column] = found.to_string().replace(' ', "\u{a0}");
        }
    }
    rows
}

fn heading(section: Section) -> &'static str {
    match section {
        Section::Flow => "Flow and viscosity",
        Section::Positions => "Positions",
        Section::Orientations => "Orientations",
        Section::Structure => "Structure",
        Section::Motion => "Motion",
        Section::Health => "Health",
    }
}

/// The paragraph under a section's heading.
fn explanation(section: Section, main: &Analysis) -> &'static str {
    match section {
        Section::Flow => {
            "The viscosity ratio is the amplitude of the fluid alone over the mean amplitude with \
             the bodies."
        }
        Section::Positions => "These are of the tracking points.",
        Section::Orientations => {
            "P₂ is 1 along a direction, −½ across it, and 0 for no preference. S is the largest \
             eigenvalue of the order tensor: 1 for parallel axes, and about 0.8/√N for N random \
             ones."
        }
        Section::Structure => match PairSpace::of(main.context.suspension.boundaries()) {
            Some(PairSpace::Box) | None => {
                "g(r) compares the tracking points with an ideal gas. In a channel, that gas has \
                 their density profile."
            }
            Some(PairSpace::Plane) => {
                "g(r) compares the tracking points with an ideal gas that has as many on each \
                 unit of area. The distance r is along the wall, and leaves out the heights."
            }
            Some(PairSpace::Line(_)) => {
                "g(r) compares the tracking points with an ideal gas that has as many on each \
                 unit of length. The distance r is along the periodic axis alone."
            }
        },
        Section::Motion => {
            "Displacements are of each body's centre of mobility. A coefficient is the mean square \
             over twice the lag, for each dimension. There is none for motion that is driven, \
             whether directly or through the fluid, that grows faster than diffusion does, or that \
             a wall, a spring or an obstacle confines over the lag."
        }
        Section::Health if main.context.is_sample => "Tuning aims at 0.4.",
        Section::Health => {
            "These cover the skipped frames too. Lower the time step if over 1% of steps were halved, or if \
             sd(ν) is above 0.3."
        }
    }
}
