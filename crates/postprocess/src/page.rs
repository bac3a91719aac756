//! `report.html`, whose plots are in units of a and τ_D.

use multiblob_analysis::Estimate;
use multiblob_formats::rounded;
use multiblob_report::{Axis, Curve, Page, Plot, Style};

use crate::results::{Chart, Section, Shape, Unit};
use crate::{Analysis, Table};

const SECTIONS: [(Section, &str, &str); 6] = [
    (
        Section::Flow,
        "Flow and viscosity",
        "The viscosity ratio is the amplitude of the fluid alone over the mean amplitude with the bodies.",
    ),
    (Section::Positions, "Positions", "These are of the tracking points."),
    (
        Section::Orientations,
        "Orientations",
        "P₂ is 1 along a direction, −½ across it, and 0 for no preference. S is the largest eigenvalue of the order \
         tensor: 1 for parallel axes, and about 0.8/√N for N random ones.",
    ),
    (
        Section::Structure,
        "Structure",
        "g(r) compares the tracking points with an ideal gas. In a channel, that gas has their density profile.",
    ),
    (
        Section::Motion,
        "Motion",
        "Displacements are of each body's centre of mobility. A coefficient is the mean square over twice the lag, for each \
         dimension. There is none for motion that a force, a torque or the flow drives, or that grows faster than \
         diffusion does, and none at a long lag across a wall.",
    ),
    (
        Section::Health,
        "Health",
        "These cover the whole run. Lower the time step if over 1% of steps were halved, or if sd(ν) is above 0.3.",
    ),
];

/// One analysis, or two side by side, each with its name.
pub struct View<'a>(pub Vec<(String, &'a Analysis)>);

impl<'a> View<'a> {
    pub fn new(main: &'a Analysis, against: Option<&'a Analysis>) -> Self {
        let other = against.map(|other| {
            let suffix = if other.context.name == main.context.name { " (against)" } else { "" };
            (other.context.name.clone() + suffix, other)
        });
        Self([(main.context.name.clone(), main)].into_iter().chain(other).collect())
    }

    /// The kinds of table that the main analysis has.
    pub fn charts(&self) -> Vec<Chart> {
        let mut charts: Vec<Chart> = Vec::new();
        for table in &self.0[0].1.tables {
            if charts.iter().all(|known| known.title != table.kind.title) {
                charts.push(table.kind);
            }
        }
        charts
    }

    pub fn page(&self) -> String {
        let (main, names) =
            (self.0[0].1, self.0.iter().map(|(name, _)| name.clone()).collect::<Vec<_>>());
        let mut page = Page::new(&names.join(" against "));
        for (name, analysis) in &self.0 {
            analysis
                .warnings
                .iter()
                .for_each(|warning| page.warning(&format!("{name}: {warning}.")));
        }
        if let Some((name, other)) = self.0.get(1) {
            let is_shown = |table: &&Table| {
                self.charts().iter().any(|chart| self.shares_axes(other, table, chart))
            };
            let mut missing: Vec<_> = other
                .tables
                .iter()
                .filter(|table| !is_shown(table))
                .map(|table| table.kind.title)
                .collect();
            missing.dedup();
            if !missing.is_empty() {
                page.paragraph(&format!(
                    "These curves of {name} have no plot here to join: {}.",
                    missing.join("; ")
                ));
            }
        }
        let facts: Vec<_> = self.0.iter().map(|(_, analysis)| analysis.facts()).collect();
        let labels = [
            "Scheme",
            "Boundaries",
            "Bodies",
            "Blob radius a",
            "τ_D = 6πηa³/kT",
            "Frames used",
            "Replicas",
            "Seed",
        ];
        let row = |(index, label): (usize, &str)| {
            [label.to_owned()]
                .into_iter()
                .chain(facts.iter().map(|facts| facts[index].clone()))
                .collect()
        };
        page.table(
            &[&[String::new()], &names[..]].concat(),
            &labels.into_iter().enumerate().map(row).collect::<Vec<_>>(),
        );
        page.paragraph(
            "Plots are in units of a and τ_D. Tables here and the CSV files are in the scenario's units of length and time. \
             Each band, bar and ± is one standard error, which allows for correlation between frames.",
        );
        page.heading("The last configuration");
        page.figure(&main.context.picture());

        for (section, heading, explanation) in SECTIONS {
            let (rows, mut charts) = (self.rows(section), self.charts());
            charts.retain(|chart| chart.y.section == section);
            if rows.is_empty() && charts.is_empty() {
                continue;
            }
            page.heading(heading);
            page.paragraph(if section == Section::Health && main.context.is_sample {
                "Tuning aims at 0.4."
            } else {
                explanation
            });
            page.table(
                &[&["Quantity", "Of"].map(str::to_owned), &names[..], &["Unit".to_owned()]]
                    .concat(),
                &rows,
            );
            for chart in charts {
                page.figure(&self.plot(chart, chart.shape == Shape::PowerLaw).to_svg());
                if chart.shape == Shape::Distribution {
                    page.figure(&self.plot(chart, true).to_svg());
                }
            }
        }
        page.finish()
    }

    /// Each quantity once, with the value of every analysis that has it.
    fn rows(&self, section: Section) -> Vec<Vec<String>> {
        let mut rows: Vec<Vec<String>> = Vec::new();
        for (column, (_, analysis)) in self.0.iter().enumerate() {
            for found in analysis.estimates.iter().filter(|found| found.kind.section == section) {
                let lag = found
                    .lag
                    .map(|lag| format!(", over a time of {}", rounded(lag, 4)))
                    .unwrap_or_default();
                let key = [
                    found.kind.label.to_owned() + &lag,
                    found.group.clone().unwrap_or("all".to_owned()),
                ];
                let row = rows.iter().position(|row| row[..2] == key).unwrap_or(rows.len());
                if row == rows.len() {
                    let unit = found.unit.spelt(["length", "time", "rad"], "²");
                    rows.push([&key[..], &vec![String::new(); self.0.len()], &[unit]].concat());
                }
                rows[row][2 + column] = found.to_string().replace(' ', "\u{a0}");
            }
        }
        rows
    }

    /// Sweeps and times do not.
    fn shares_axes(&self, analysis: &Analysis, table: &Table, chart: &Chart) -> bool {
        table.kind.title == chart.title
            && analysis.reduced(chart.x.1).1 == self.0[0].1.reduced(chart.x.1).1
    }

    fn plot(&self, chart: Chart, logarithmic: bool) -> Plot {
        let (main, mut curves, mut guide) = (self.0[0].1, Vec::new(), None);
        for (index, (run, analysis)) in self.0.iter().enumerate() {
            let [(x_size, _), (size, _)] =
                [chart.x.1, chart.y.unit].map(|unit| analysis.reduced(unit));
            let tables =
                analysis.tables.iter().filter(|table| self.shares_axes(analysis, table, &chart));
            let several = tables.clone().count() > 1;
            for table in tables {
                let group = table.group.as_deref().unwrap_or("all bodies");
                let name = match (self.0.len() > 1, several) {
                    (true, true) => format!("{run}: {group}"),
                    (true, false) => run.clone(),
                    (false, _) => group.to_owned(),
                };
                let style = match chart.shape {
                    Shape::PowerLaw => Style::Points(curves.len()),
                    _ if index > 0 && !several => Style::Reference,
                    _ => Style::Line(curves.len()),
                };
                let points = table.points.iter().map(|point| {
                    (
                        point.x / x_size,
                        Estimate { value: point.value, error: point.error.unwrap_or(0.0) }
                            .scaled(size.recip()),
                    )
                });
                curves.push(Curve { name, style, points: points.collect() });
                guide = guide.or(table.guide.as_ref().map(|(name, points)| {
                    Curve::exact(
                        name,
                        Style::Guide,
                        points.iter().map(|&(x, y)| (x / x_size, y / size)),
                    )
                }));
            }
        }

        let values = curves.iter().flat_map(|curve| &curve.points).map(|(_, y)| y.value);
        let (low, high) = values
            .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        if chart.shape == Shape::Trace {
            // A level far from the data would flatten it.
            guide = guide.filter(|guide: &Curve| {
                guide.points[0].1.value.abs() < 2.0 * low.abs().max(high.abs())
            });
            let start = main.context.times[0] / main.reduced(Unit::TIME).0;
            curves.extend((start > 0.0).then(|| {
                Curve::exact("end of transient", Style::Guide, [(start, low), (start, high)])
            }));
        }
        let axis = |name: &str, unit: Unit, logarithmic: bool| {
            let label = if unit == Unit::NONE {
                name.to_owned()
            } else {
                format!("{name} ({})", main.reduced(unit).1)
            };
            if logarithmic { Axis::Log(label) } else { Axis::Linear(label) }
        };
        Plot {
            title: chart.title.to_owned(),
            x: axis(chart.x.0, chart.x.1, chart.shape == Shape::PowerLaw),
            y: axis(chart.y.label, chart.y.unit, logarithmic),
            curves: curves.into_iter().chain(guide).collect(),
        }
    }
}

impl Analysis {
    /// The size of a unit of the plots, and its name.
    fn reduced(&self, unit: Unit) -> (f64, String) {
        let units = self.context.suspension.units;
        let (time, name) = match units.diffusion_time() {
            _ if self.context.is_sample => (1.0, "sweeps"),
            Some(tau) => (tau, "τ_D"),
            None => (1.0, "time unit"),
        };
        (unit.size(units.length, time), unit.spelt(["a", name, "rad"], "²"))
    }

    fn facts(&self) -> [String; 8] {
        let suspension = &self.context.suspension;
        let units = suspension.units;
        let run = self.context.run;
        let [first, last] = self.context.times.map(|time| rounded(time, 6));
        let sides = suspension.domain.size().map(|size| size.map(|side| rounded(side, 6)));
        let groups = suspension
            .named_groups()
            .map(|(group, _, bodies)| format!("{} × {}", bodies.len(), group.name));
        [
            run.map_or("Monte Carlo".to_owned(), |run| {
                format!("{}, Δt = {}", run.scheme.name(), rounded(run.dt, 5))
            }),
            suspension.domain.name.to_owned()
                + &sides.map(|sides| format!(", {}", sides.join(" × "))).unwrap_or_default(),
            groups.collect::<Vec<_>>().join(", "),
            rounded(units.length, 6),
            units.diffusion_time().map_or("none, since kT = 0".to_owned(), |tau| rounded(tau, 6)),
            format!(
                "{}, from {} {first} to {last}",
                self.frames,
                if self.context.is_sample { "sweep" } else { "time" }
            ),
            self.replicas.to_string(),
            self.context.seed.to_string(),
        ]
    }
}
