//! Faults that tests inject, at the points where real ones show.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::tuning::Fault;

/// Clones share one count.
#[derive(Clone)]
pub(super) struct Faults {
    planned: Option<(Fault, u64)>,
    /// The chances that the planned fault has had.
    chances: Arc<AtomicU64>,
}

impl Faults {
    pub fn new(planned: Option<(Fault, u64)>) -> Self {
        Self { planned, chances: Arc::default() }
    }

    /// Gives a fault a chance, and says whether it takes it.
    pub fn strikes(&self, fault: Fault) -> bool {
        let Some((_, first)) = self.planned.filter(|&(planned, _)| planned == fault) else { return false };
        let chance = self.chances.fetch_add(1, Relaxed);
        chance == first || (chance > first && matches!(fault, Fault::AlwaysOutOfMemory | Fault::NoBarriers))
    }

    /// A shader's text as a faulty compiler would take it.
    pub fn as_compiled(&self, text: String) -> String {
        if self.strikes(Fault::NoBarriers) { text.replace("workgroupBarrier();", "") } else { text }
    }

    pub fn has_struck(&self) -> bool {
        self.planned.is_some_and(|(_, first)| self.chances.load(Relaxed) > first)
    }
}
