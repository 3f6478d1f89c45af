//! What a job may hold, and what it holds.

use super::bindings::GpuLimits;
use crate::plan::route::Route;
use crate::plan::table;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Limits {
    /// Bytes of RAM.
    pub memory: u64,
    pub threads: usize,
    /// `None` plans for the CPU.
    pub gpu: Option<GpuLimits>,
}

/// Where a job's inputs and its result are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Memory,
    Files,
    #[cfg_attr(not(feature = "gpu"), allow(dead_code))]
    Gpu,
}

impl Place {
    /// The words of scratch that a route takes from here.
    pub fn scratch_words(self, route: &Route, threads: usize) -> u64 {
        match self {
            Place::Memory => route.scratch_words(threads),
            Place::Files => route.working_words(threads),
            Place::Gpu => 0,
        }
    }

    /// Whether a route from here may change one of the caller's inputs.
    pub fn overwrites(self, route: &Route, input: usize) -> bool {
        if self == Place::Gpu { route.resident_work().program().writes(input) } else { route.writes(input) }
    }

    /// All the bytes of RAM that a route holds from here.
    pub fn memory(self, route: &Route, threads: usize) -> u64 {
        let ends = if self == Place::Memory { 4 * route.program.end_words() } else { 0 };
        ends + 4 * self.scratch_words(route, threads) + table::bytes(&route.tables())
    }
}
