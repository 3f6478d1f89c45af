//! Fits a program to a GPU's bindings and memory.

use crate::plan::gpu::{Launch, Tiling, overhead};
use crate::plan::program::{Buffer, Kernel, Mode, Program, Step};
use crate::plan::route::{OnGpu, Phase, Placement, Route};
use crate::plan::tiles::{Bundle, Fit, Tiled, Tiles, bundles, tile_step};

/// The largest staging buffer, in bytes. Larger ones would only delay the first dispatch.
const MAX_CHUNK: u64 = 32 << 20;

/// The words to which a staging buffer shrinks for a job that fits in no other way. No budget that holds any job
/// has smaller ones unasked, so a larger budget never takes more for them.
const LEAST_CHUNK: u64 = 32;

/// The most copy commands for one window of a tile that stays on the GPU.
const MAX_COPIES: usize = 1 << 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct GpuLimits {
    /// In bytes, as are the others.
    pub binding: u64,
    pub budget: u64,
    /// The part of the budget that resident arrays hold.
    pub taken: u64,
    pub tiling: Tiling,
    /// Whether the host maps the arrays themselves, so that there is no staging.
    pub shares_memory: bool,
    pub float64: bool,
}

impl GpuLimits {
    /// The words in a staging buffer, for transfers of up to this many. All four take a quarter of the budget at most.
    /// With no staging, any transfer is one chunk.
    pub fn chunk(&self, words: u64) -> u64 {
        if self.shares_memory {
            return words;
        }
        let most = (self.budget.saturating_sub(self.taken) / 16).min(self.binding).clamp(4, MAX_CHUNK);
        words.clamp(1, (1 << most.ilog2()) / 4)
    }
}

/// Fits programs to these limits.
#[derive(Clone, Copy)]
pub struct Bindings {
    pub limits: GpuLimits,
    /// Whether staging gives way to the arrays. Transfers are slower then, but since staging grows with the budget,
    /// a larger budget could otherwise refuse what a smaller one takes.
    pub squeezes: bool,
}

impl Bindings {
    /// The words in a staging buffer for a program, which holds this many bytes.
    fn chunk(&self, program: &Program, held: u64) -> u64 {
        let usual = self.limits.chunk(Self::transfer(program));
        let spare = self.limits.budget.saturating_sub(held + self.fixed(0));
        if self.squeezes && !self.limits.shares_memory {
            usual.min(1 << (spare / 16).max(LEAST_CHUNK).ilog2())
        } else {
            usual
        }
    }

    /// The longest array that crosses between the host and a program.
    fn transfer(program: &Program) -> u64 {
        let crosses = |(index, buffer): &(usize, &Buffer)| program.is_end(*index) || buffer.table.is_some();
        program.buffers.iter().enumerate().filter(crosses).map(|(_, buffer)| buffer.words).max().unwrap_or(1)
    }

    /// A program's buffers, each rounded up in each of its segments.
    fn held(&self, program: &Program) -> u64 {
        let segments: u64 =
            program.buffers.iter().map(|buffer| (4 * buffer.words).div_ceil(self.limits.binding)).sum();
        program.bytes() + 16 * segments
    }

    fn fixed(&self, chunk: u64) -> u64 {
        let staging = if self.limits.shares_memory { 0 } else { 16 * chunk };
        self.limits.taken + staging + overhead(self.limits.budget)
    }

    fn binds(&self, program: &Program) -> bool {
        program.buffers.iter().all(|buffer| 4 * buffer.words <= self.limits.binding)
    }

    /// The program with all its buffers in bindings.
    pub fn whole(&self, program: &Program) -> Fit<OnGpu> {
        let launch = Launch::new(program, self.limits.tiling);
        let held = self.held(&launch.program);
        let chunk = self.chunk(&launch.program, held);
        let bytes = held + self.fixed(chunk);
        if bytes > self.limits.budget || !self.binds(&launch.program) {
            return Fit::No;
        }
        let work = OnGpu { placement: Placement::Whole(launch), chunk, bytes };
        if Self::transfer(program) <= chunk { Fit::Well(work) } else { Fit::Barely(work) }
    }

    /// The program with its buffers on the GPU, but some too large for a binding.
    pub fn split(&self, program: &Program) -> Option<OnGpu> {
        // The bindings that tiles pass through need what room there is.
        let chunk = self.chunk(program, self.limits.budget);
        let base = self.held(program) + self.fixed(chunk);
        if base > self.limits.budget {
            return None;
        }
        let fit = |tiles: &Tiles, tile: Program| {
            let launch = Launch::new(&tile, self.limits.tiling);
            let fits = base + self.held(&launch.program) <= self.limits.budget && self.binds(&launch.program);
            Fit::well_if_any((fits && tiles.most_runs() <= MAX_COPIES).then_some(launch))
        };
        let mut all: Vec<Tiled<Launch>> = Vec::new();
        for step in program.steps() {
            all.extend(tile_step(step, &fit)?);
        }
        let bytes = base + all.iter().map(|tiled| self.held(&tiled.work.program)).max().unwrap_or(0);
        Some(OnGpu { placement: Placement::Split(program.clone(), all), chunk, bytes })
    }

    /// The program with its buffers in RAM and each step streamed through the GPU. An output of several chunks may
    /// take this many more bytes of RAM.
    pub fn streamed(&self, program: Program, landing_bytes: u64) -> Option<Route> {
        let fit = |_: &Tiles, tile: Program| {
            self.whole(&tile).and_then(|it| (4 * it.landing_words() <= landing_bytes).then_some(it))
        };
        let mut phases = Vec::new();
        for bundle in bundles(&program) {
            match bundle {
                Bundle::Alone(step) if stays_on_host(step) => phases.push(Phase::Host(step.clone())),
                _ => phases.extend(bundle.tiled(&fit)?.into_iter().map(Phase::Gpu)),
            }
        }
        Some(Route { program, phases: Some(phases) })
    }
}

/// Sending these through the GPU would cost the host as much as doing them.
fn stays_on_host(step: &Step) -> bool {
    matches!(
        step.kernel,
        Kernel::Fill(_)
            | Kernel::Map { mode: Mode::Set | Mode::Add, .. }
            | Kernel::Divide { .. }
            | Kernel::Permute(_)
            | Kernel::Reverse
            | Kernel::Gather { .. }
            | Kernel::Scatter { .. }
            | Kernel::Abs
            | Kernel::Reduce { .. }
            | Kernel::Select(_)
            | Kernel::Merge { .. }
    )
}
