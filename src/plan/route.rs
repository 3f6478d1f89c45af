//! Where a program's buffers live, and how its steps reach the device.

use super::gpu::Launch;
use super::program::{Program, Step};
use super::tiles::Tiled;

/// A way to run a program whose buffers are on the host: in RAM, or in files if its phases are all `Copied`.
#[derive(Clone, Debug)]
pub struct Route {
    pub program: Program,
    /// `None` if the CPU runs the program's steps as they are.
    pub phases: Option<Vec<Phase>>,
}

#[derive(Clone, Debug)]
pub enum Phase {
    /// Linear-time set-up or finishing, by the CPU where the buffers are.
    Host(Step),
    /// Each tile is copied to RAM of its own, and takes a route there.
    Copied(Tiled<Route>),
    /// Each tile goes up to the GPU, and its output comes down.
    Gpu(Tiled<OnGpu>),
}

/// A way to run a program whose buffers are all on the GPU.
#[derive(Clone, Debug)]
pub struct OnGpu {
    pub placement: Placement,
    /// The words in each staging buffer.
    pub chunk: u64,
    /// All that it holds on the GPU at once.
    pub bytes: u64,
}

#[derive(Clone, Debug)]
pub enum Placement {
    /// Each buffer fits a binding.
    Whole(Launch),
    /// The buffers are split into segments, from which each tile is copied into bindings and back.
    Split(Program, Vec<Tiled<Launch>>),
}

impl OnGpu {
    pub fn program(&self) -> &Program {
        match &self.placement {
            Placement::Whole(launch) => &launch.program,
            Placement::Split(program, _) => program,
        }
    }

    /// Each launch, with the times that it runs.
    fn launches(&self) -> Vec<(u64, &Launch)> {
        match &self.placement {
            Placement::Whole(launch) => vec![(1, launch)],
            Placement::Split(_, steps) => {
                steps.iter().map(|tiled| (tiled.tiles.count(), &tiled.work)).collect()
            }
        }
    }

    pub fn totals(&self) -> Totals {
        let launches = self.launches();
        let program = self.program();
        let ends = (0..program.inputs).chain([program.output]);
        Totals {
            work: program.work(),
            dispatches: launches.iter().map(|(times, launch)| times * launch.dispatch_count()).sum(),
            passes: launches.iter().map(|(_, launch)| launch.passes()).sum(),
            transfer_bytes: ends.map(|buffer| 4 * program.buffers[buffer].words).sum(),
            gpu_bytes: self.bytes,
        }
    }
}

/// What a route adds up to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    pub work: f64,
    pub dispatches: u64,
    /// Trips of the data through the GPU's memory.
    pub passes: u64,
    pub transfer_bytes: u64,
    /// The most at once.
    pub gpu_bytes: u64,
}

impl Route {
    pub fn cpu(program: Program) -> Self {
        Self { program, phases: None }
    }

    pub fn totals(&self) -> Totals {
        let Some(phases) = &self.phases else {
            return Totals { work: self.program.work(), ..Totals::default() };
        };
        phases.iter().fold(Totals::default(), |sum, phase| {
            let (times, each) = match phase {
                Phase::Host(step) => (1, Totals { work: step.work(), ..Totals::default() }),
                Phase::Copied(tiled) => (tiled.tiles.count(), tiled.work.totals()),
                Phase::Gpu(tiled) => (tiled.tiles.count(), tiled.work.totals()),
            };
            Totals {
                work: sum.work + times as f64 * each.work,
                dispatches: sum.dispatches + times * each.dispatches,
                passes: sum.passes + each.passes,
                transfer_bytes: sum.transfer_bytes + times * each.transfer_bytes,
                gpu_bytes: sum.gpu_bytes.max(each.gpu_bytes),
            }
        })
    }

    /// Whether the route may change one of its program's buffers.
    pub fn writes(&self, buffer: usize) -> bool {
        let Some(phases) = &self.phases else { return self.program.writes(buffer) };
        phases.iter().any(|phase| match phase {
            Phase::Host(step) => step.target.buffer == buffer,
            Phase::Copied(Tiled { tiles, .. }) | Phase::Gpu(Tiled { tiles, .. }) => {
                tiles.output.buffer == buffer
            }
        })
    }

    /// The RAM that the route needs, with its program's buffers.
    pub fn host_bytes(&self, threads: usize) -> u64 {
        self.program.bytes() + self.working_bytes(threads)
    }

    /// The RAM that the route needs besides its program's buffers.
    pub fn working_bytes(&self, threads: usize) -> u64 {
        let working = self.phases.iter().flatten().map(|phase| match phase {
            Phase::Host(_) => 0,
            Phase::Copied(tiled) => tiled.work.host_bytes(threads),
            Phase::Gpu(tiled) => {
                let program = tiled.work.program();
                let output = program.buffers[program.output].words;
                // An output of several chunks lands in a copy, so that a fault leaves its tile as it was.
                program.own_table_bytes() + if output > tiled.work.chunk { 4 * output } else { 0 }
            }
        });
        working.max().unwrap_or_else(|| 4 * self.program.workspace(threads) + self.program.own_table_bytes())
    }
}
