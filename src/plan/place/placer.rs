//! Judges a route against the limits.

use super::bindings::Bindings;
use super::limits::{Limits, Place};
use super::rows;
use crate::plan::program::Program;
use crate::plan::route::Route;

#[derive(Clone, Copy)]
pub struct Placer {
    pub memory: u64,
    pub threads: usize,
    pub gpu: Option<Bindings>,
    /// Whether a route must leave room for copies of the inputs that it overwrites.
    pub spares_inputs: bool,
}

impl Placer {
    pub fn new(Limits { memory, threads, gpu }: Limits) -> Self {
        Self {
            memory,
            threads,
            gpu: gpu.map(|limits| Bindings { limits, squeezes: false }),
            spares_inputs: false,
        }
    }

    pub fn squeezed(self) -> Option<Self> {
        self.gpu.map(|gpu| Self { gpu: Some(Bindings { squeezes: true, ..gpu }), ..self })
    }

    /// The route, if it fits in RAM with its inputs and its result.
    pub fn admit(&self, route: Route) -> Option<Route> {
        let inputs = route.program.buffers[..route.program.inputs].iter().enumerate();
        let copied = inputs.filter(|&(input, _)| self.spares_inputs && route.writes(input));
        let copies: u64 = copied.map(|(_, input)| 4 * input.words).sum();
        (Place::Memory.memory(&route, self.threads) + copies <= self.memory).then_some(route)
    }

    /// Any route for a program. On the GPU it needs at most `spare` bytes of RAM besides the program's buffers.
    pub fn route(&self, program: Program, spare: u64) -> Option<Route> {
        let Some(gpu) = &self.gpu else { return Some(Route::cpu(program)) };
        let at_once = gpu.whole(&program).any().or_else(|| gpu.split(&program)).map(rows::in_one_tile);
        at_once
            .filter(|route| 4 * route.working_words(self.threads) <= spare)
            .or_else(|| gpu.streamed(program, spare))
    }

    /// The RAM that is left beside a program's buffers and tables.
    pub fn spare_beside(&self, program: &Program, table_bytes: u64) -> u64 {
        self.memory.saturating_sub(4 * (program.end_words() + program.own_words()) + table_bytes)
    }
}
