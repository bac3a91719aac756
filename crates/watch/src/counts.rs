//! The kinds of work that are counted, and the counts in words.

/// A unit of work whose count shows progress.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    /// A replica whose starting poses have been found.
    PlacedReplica,
    /// A body that has been given a random pose.
    PlacedBody,
    /// A step that lowers the energy of the placed bodies.
    MinimisationStep,
    /// One pass over a crowd of bodies, which pushes them out of their overlaps.
    SeparationSweep,
    /// A column of a large Cholesky factor.
    FactorisedColumn,
    /// A time step.
    Step,
    /// A sweep of Monte Carlo.
    Sweep,
    /// A mobility problem that has been solved.
    Solve,
    /// A product with the mobility M of the blobs.
    Product,
    /// A point at which the fluid's velocity has been found.
    FieldPoint,
    /// A frame of a trajectory that has been read.
    Frame,
}

impl Work {
    /// Every kind, in the order of the declaration.
    pub(crate) const ALL: [Self; 11] = [
        Self::PlacedReplica,
        Self::PlacedBody,
        Self::MinimisationStep,
        Self::SeparationSweep,
        Self::FactorisedColumn,
        Self::Step,
        Self::Sweep,
        Self::Solve,
        Self::Product,
        Self::FieldPoint,
        Self::Frame,
    ];

    /// The words that follow a count of this work.
    fn label(self) -> &'static str {
        match self {
            Self::PlacedReplica => "replicas placed",
            Self::PlacedBody => "bodies placed",
            Self::MinimisationStep => "steps to lower their energy",
            Self::SeparationSweep => "sweeps to push them apart",
            Self::FactorisedColumn => "columns factorised",
            Self::Step => "steps",
            Self::Sweep => "sweeps",
            Self::Solve => "solves",
            Self::Product => "products with the mobility",
            Self::FieldPoint => "points",
            Self::Frame => "frames",
        }
    }
}

/// How much of each kind of work was done at one moment, and how much was expected.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub(crate) done: [u64; Work::ALL.len()],
    /// The totals that are known, and zero for work that goes on until it converges.
    pub(crate) expected: [u64; Work::ALL.len()],
}

impl Counts {
    /// The units of `work` that were done.
    pub fn done(&self, work: Work) -> u64 {
        self.done[work as usize]
    }

    /// The work that is under way, in words such as "3/8 replicas placed, 120 sweeps to push them apart". That is the
    /// work that has advanced since the `earlier` counts, or has begun and not reached its total. It is `None` if
    /// there is none.
    pub fn describe_since(&self, earlier: &Self) -> Option<String> {
        let describe = |work: Work| {
            let done = self.done(work);
            let expected = self.expected[work as usize];
            let is_under_way = done != earlier.done(work) || done < expected;
            is_under_way.then(|| match expected {
                0 => format!("{done} {}", work.label()),
                _ => format!("{done}/{expected} {}", work.label()),
            })
        };
        let parts: Vec<_> = Work::ALL.into_iter().filter_map(describe).collect();
        (!parts.is_empty()).then(|| parts.join(", "))
    }
}
