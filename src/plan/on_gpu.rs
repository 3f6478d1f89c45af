//! Fits a program to a GPU's bindings and memory.

use super::gpu::{Launch, Tiling, overhead};
use super::program::{Kernel, Mode, Program};
use super::route::{OnGpu, Phase, Placement, Route};
use super::tiles::{Fit, Tiled, tile_step};

/// The largest staging buffer, in bytes. Larger ones would only delay the first dispatch.
const MAX_CHUNK: u64 = 32 << 20;

/// The most copy commands for one window of a tile that stays on the GPU.
const MAX_COPIES: usize = 1 << 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GpuLimits {
    /// In bytes, as are the others.
    pub binding: u64,
    pub budget: u64,
    /// The part of the budget that resident arrays hold.
    pub taken: u64,
    pub tiling: Tiling,
}

impl GpuLimits {
    /// The words in a staging buffer, for transfers of up to this many. All four take a quarter of the budget at most.
    pub fn chunk(&self, words: u64) -> u64 {
        let most = (self.budget.saturating_sub(self.taken) / 16).min(self.binding).clamp(4, MAX_CHUNK);
        words.clamp(1, (1 << most.ilog2()) / 4)
    }

    /// The longest array that crosses between the host and a program.
    fn transfer(program: &Program) -> u64 {
        let crosses = |(index, buffer): &(usize, &super::program::Buffer)| {
            *index < program.inputs || *index == program.output || buffer.table.is_some()
        };
        program.buffers.iter().enumerate().filter(crosses).map(|(_, buffer)| buffer.words).max().unwrap_or(1)
    }

    /// A program's buffers, each rounded up in each of its segments.
    fn held(&self, program: &Program) -> u64 {
        let segments: u64 =
            program.buffers.iter().map(|buffer| (4 * buffer.words).div_ceil(self.binding)).sum();
        program.bytes() + 16 * segments
    }

    fn fixed(&self, chunk: u64) -> u64 {
        self.taken + 16 * chunk + overhead(self.budget)
    }

    fn binds(&self, program: &Program) -> bool {
        program.buffers.iter().all(|buffer| 4 * buffer.words <= self.binding)
    }

    /// The program with all its buffers in bindings.
    pub fn whole(&self, program: &Program) -> Fit<OnGpu> {
        let launch = Launch::new(program, self.tiling);
        let chunk = self.chunk(Self::transfer(&launch.program));
        let bytes = self.held(&launch.program) + self.fixed(chunk);
        if bytes > self.budget || !self.binds(&launch.program) {
            return Fit::No(bytes);
        }
        let work = OnGpu { placement: Placement::Whole(launch), chunk, bytes };
        if Self::transfer(program) <= chunk { Fit::Well(work) } else { Fit::Barely(work) }
    }

    /// The program with its buffers on the GPU, but some too large for a binding.
    pub fn split(&self, program: &Program) -> Option<OnGpu> {
        let chunk = self.chunk(Self::transfer(program));
        let base = self.held(program) + self.fixed(chunk);
        let long_table = program.buffers.iter().any(|it| it.table.is_some() && 4 * it.words > self.binding);
        if base > self.budget || long_table {
            return None;
        }
        let fit = |tile: Program| {
            let launch = Launch::new(&tile, self.tiling);
            let fits = base + self.held(&launch.program) <= self.budget && self.binds(&launch.program);
            if fits { Fit::Well(launch) } else { Fit::No(0) }
        };
        let mut all: Vec<Tiled<Launch>> = Vec::new();
        for step in &program.steps {
            for tiled in tile_step(step, &fit).ok()? {
                let tiles = &tiled.tiles;
                if tiles
                    .inputs
                    .iter()
                    .chain([&tiles.output])
                    .any(|it| tiles.walk(it, 0).runs().len() > MAX_COPIES)
                {
                    return None;
                }
                all.push(tiled);
            }
        }
        let bytes = base + all.iter().map(|tiled| self.held(&tiled.work.program)).max().unwrap_or(0);
        Some(OnGpu { placement: Placement::Split(program.clone(), all), chunk, bytes })
    }

    /// The program with its buffers in RAM and each step streamed through the GPU, or the GPU memory it lacks.
    pub fn streamed(&self, program: Program) -> Result<Route, u64> {
        let mut phases = Vec::new();
        for step in &program.steps {
            match step.kernel {
                // Sending these through the GPU would cost the host as much as doing them.
                Kernel::Fill(_)
                | Kernel::Map { mode: Mode::Set | Mode::Add, .. }
                | Kernel::Divide(_)
                | Kernel::Permute(_)
                | Kernel::Gather { .. }
                | Kernel::Scatter { .. } => phases.push(Phase::Host(step.clone())),
                _ => phases.extend(tile_step(step, &|tile| self.whole(&tile))?.into_iter().map(Phase::Gpu)),
            }
        }
        Ok(Route { program, phases: Some(phases) })
    }
}
