//! Where a program's buffers live, and how its steps reach the device.

use std::sync::Arc;

use super::cpu::workspace;
use super::gpu::Launch;
use super::program::{Program, Step};
use super::table::{self, Table};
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

    /// The words of RAM in which an output of several chunks is put together.
    pub fn landing_words(&self) -> u64 {
        let program = self.program();
        Some(program.buffers[program.output].words).filter(|&words| words > self.chunk).unwrap_or(0)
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
            steps: launches
                .iter()
                .map(|(_, it)| (it.program.steps().count() + it.dispatches.len()) as u64)
                .sum(),
            dispatches: launches.iter().map(|(times, launch)| times * launch.dispatch_count()).sum(),
            passes: launches.iter().map(|(_, launch)| launch.passes()).sum(),
            traffic_bytes: launches
                .iter()
                .map(|(times, launch)| times.saturating_mul(launch.traffic()))
                .fold(0, u64::saturating_add),
            transfer_bytes: ends.map(|buffer| 4 * program.buffers[buffer].words).sum(),
            gpu_bytes: self.bytes,
        }
    }
}

impl Tiled<OnGpu> {
    /// Whether the output may be downloaded straight to its place. One that replaces an input may not be written
    /// until all of it has come down, so that a fault leaves its tile as it was.
    pub fn lands_in_place(&self) -> bool {
        let (program, tiles) = (self.work.program(), &self.tiles);
        tiles.count() == 1
            && program.output >= program.inputs
            && tiles.walk(&tiles.output, 0).runs().len() == 1
    }

    /// The words of scratch that a plan counts for these tiles, and that their run takes.
    pub fn scratch_words(&self) -> u64 {
        if self.lands_in_place() { 0 } else { self.work.landing_words() }
    }
}

/// What a route adds up to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    pub work: f64,
    /// The steps and dispatches that are written down, as a measure of the plan's own size.
    pub steps: u64,
    pub dispatches: u64,
    /// Trips of the data through the GPU's memory.
    pub passes: u64,
    /// What the dispatches load and store.
    pub traffic_bytes: u64,
    /// What goes to the GPU and comes back.
    pub transfer_bytes: u64,
    /// The most at once.
    pub gpu_bytes: u64,
}

impl Route {
    pub fn cpu(program: Program) -> Self {
        Self { program, phases: None }
    }

    pub fn totals(&self) -> Totals {
        let own = Totals { steps: 1 + self.program.steps().count() as u64, ..Totals::default() };
        let Some(phases) = &self.phases else {
            return Totals { work: self.program.work(), ..own };
        };
        phases.iter().fold(own, |sum, phase| {
            let (times, each) = match phase {
                Phase::Host(step) => (1, Totals { work: step.work(), ..Totals::default() }),
                Phase::Copied(tiled) => (tiled.tiles.count(), tiled.work.totals()),
                Phase::Gpu(tiled) => (tiled.tiles.count(), tiled.work.totals()),
            };
            Totals {
                work: sum.work + times as f64 * each.work,
                steps: sum.steps + each.steps,
                dispatches: sum.dispatches + times * each.dispatches,
                passes: sum.passes + each.passes,
                traffic_bytes: sum.traffic_bytes.saturating_add(times.saturating_mul(each.traffic_bytes)),
                transfer_bytes: sum.transfer_bytes + times * each.transfer_bytes,
                gpu_bytes: sum.gpu_bytes.max(each.gpu_bytes),
            }
        })
    }

    /// Every launch that the route sends to a GPU.
    #[cfg(feature = "gpu")]
    pub fn launches(&self) -> Vec<&Launch> {
        let mut launches = Vec::new();
        for phase in self.phases.iter().flatten() {
            match phase {
                Phase::Host(_) => {}
                Phase::Copied(tiled) => launches.extend(tiled.work.launches()),
                Phase::Gpu(tiled) => launches.extend(tiled.work.launches().into_iter().map(|(_, it)| it)),
            }
        }
        launches
    }

    /// The work of a route for arrays that stay on the GPU, which is always one tile.
    pub fn resident_work(&self) -> &OnGpu {
        match self.phases.as_deref() {
            Some([Phase::Gpu(tiled)]) => &tiled.work,
            _ => unreachable!("a resident plan is one tile"),
        }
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

    /// For a route on files, the words that it reads of an input. Once a phase has written that buffer, the next ones read
    /// a scratch file instead.
    pub fn words_read_of(&self, input: usize) -> u64 {
        let mut words = 0;
        for phase in self.phases.iter().flatten() {
            let Phase::Copied(Tiled { tiles, work }) = phase else { continue };
            for (index, view) in tiles.inputs.iter().enumerate().filter(|(_, view)| view.buffer == input) {
                let is_kept = tiles.is_fixed(view) && !work.writes(index);
                words += view.words() * if is_kept { 1 } else { tiles.visits(view) };
            }
            if tiles.output.buffer == input {
                break;
            }
        }
        words
    }

    /// The words of the program's buffers that the route writes. For a route on files, they take that much of the disk.
    pub fn written_words(&self) -> u64 {
        let written = self.program.buffers.iter().enumerate().filter(|&(index, _)| self.writes(index));
        written.map(|(_, buffer)| buffer.words).sum()
    }

    /// Each table once.
    pub fn tables(&self) -> Vec<Arc<Table>> {
        let mut tables = self.program.tables();
        for phase in self.phases.iter().flatten() {
            match phase {
                Phase::Host(_) => {}
                Phase::Copied(tiled) => tables.extend(tiled.work.tables()),
                Phase::Gpu(tiled) => tables.extend(tiled.work.program().tables()),
            }
        }
        table::distinct(&tables)
    }

    /// The words of scratch that a run in RAM needs: for the program's other buffers, and then for its work.
    pub fn scratch_words(&self, threads: usize) -> u64 {
        self.program.own_words() + self.working_words(threads)
    }

    /// The words of scratch that a run needs if even its ends are copies, as a tile's are.
    pub fn tile_words(&self, threads: usize) -> u64 {
        self.program.end_words() + self.scratch_words(threads)
    }

    /// The words of scratch that a run needs besides the program's buffers.
    pub fn working_words(&self, threads: usize) -> u64 {
        let Some(phases) = &self.phases else { return workspace(&self.program, threads) };
        let of_phase = |phase: &Phase| match phase {
            Phase::Host(_) => 0,
            Phase::Copied(tiled) => tiled.work.tile_words(threads),
            Phase::Gpu(tiled) => tiled.scratch_words(),
        };
        phases.iter().map(of_phase).fold(0, u64::max)
    }
}
