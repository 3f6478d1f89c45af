//! Runs a route: owns every loop over tiles and files, and the recovery from a GPU's faults.

pub mod disk;
#[cfg(feature = "gpu")]
pub mod offload;
#[cfg(feature = "gpu")]
pub mod segments;

use crate::cpu::{Cpu, Scratch, Words};
use crate::plan::planner::{Limits, Planner};
use crate::plan::program::{Buffer, Program};
use crate::plan::route::{OnGpu, Phase, Route};
use crate::plan::tiles::{Tiled, Tiles};
use crate::plan::view::View;
use crate::progress::Meter;
use crate::{Error, Result};

/// Halving stops at this many bytes.
const LEAST_BUDGET: u64 = 64 << 10;

/// Why a route ended early.
pub enum Stop {
    Error(Error),
    /// The GPU's limits have changed and the inputs are as they were, so the job can be planned anew.
    Replan,
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Stop::Error(error)
    }
}

#[cfg_attr(not(feature = "gpu"), allow(dead_code))]
pub enum GpuError {
    OutOfMemory,
    Failed(String),
    /// The host's own error, which no other device would mend.
    Host(Error),
}

/// A GPU, as the scheduler sees it.
pub trait Offload {
    /// Runs the tiles from `done` on, and counts each there once its output is in its buffer.
    fn stream(
        &mut self,
        tiled: &Tiled<OnGpu>,
        buffers: &[Words],
        done: &mut u64,
        budget: u64,
        meter: &Meter,
    ) -> Result<(), GpuError>;
}

/// Where a program's buffers are, when its tiles are copied to RAM.
pub trait Home {
    /// Offsets count words.
    fn read(&mut self, buffer: usize, offset: u64, into: Words) -> Result<()>;
    fn write(&mut self, buffer: usize, offset: u64, from: Words) -> Result<()>;
}

impl Home for &[Words<'_>] {
    fn read(&mut self, buffer: usize, offset: u64, into: Words) -> Result<()> {
        into.copy_from(self[buffer].slice(offset as usize, into.len()));
        Ok(())
    }

    fn write(&mut self, buffer: usize, offset: u64, from: Words) -> Result<()> {
        self[buffer].from(offset as usize).copy_from(from);
        Ok(())
    }
}

/// What a job has learned of its GPU. It outlasts the plans that it outdates.
pub struct Recovery<'a> {
    /// The GPU's limits are lowered after it runs out of memory, and gone once the CPU has taken over.
    pub limits: Limits,
    /// Who to tell if the CPU takes over. With no one, a fault is an error.
    pub fallback: Option<&'a (dyn Fn(&str) + Sync)>,
}

impl Recovery<'_> {
    pub fn give_up(&mut self, reason: &str) -> Result<()> {
        let warn = self.fallback.ok_or_else(|| Error::Gpu(format!("the GPU failed: {reason}")))?;
        warn(&format!("the GPU failed ({reason}); the CPU is finishing the job"));
        self.limits.gpu = None;
        Ok(())
    }

    /// Takes note of a fault in work that held this many bytes.
    fn note(&mut self, fault: GpuError, bytes: u64) -> Result<()> {
        match (fault, &mut self.limits.gpu) {
            (GpuError::OutOfMemory, Some(gpu)) if gpu.budget > gpu.taken + LEAST_BUDGET => {
                gpu.budget =
                    gpu.taken + (gpu.budget.min(bytes).saturating_sub(gpu.taken) / 2).max(LEAST_BUDGET);
                Ok(())
            }
            (GpuError::OutOfMemory, _) => self.give_up("it ran out of memory"),
            (GpuError::Failed(reason), _) => self.give_up(&reason),
            (GpuError::Host(error), _) => Err(error),
        }
    }
}

pub struct Scheduler<'a, 'b> {
    pub cpu: &'a Cpu,
    pub gpu: Option<&'a mut dyn Offload>,
    pub meter: &'a Meter<'a>,
    pub recovery: &'a mut Recovery<'b>,
    /// Whether finished tiles overwrite the caller's arrays, or are too dear to repeat.
    pub resumes: bool,
    /// Whether any work has finished.
    pub started: bool,
}

impl Scheduler<'_, '_> {
    /// Runs a route on its inputs, followed by its output unless that is an input.
    pub fn run<'r>(&mut self, route: &'r Route, ends: &[Words]) -> Result<(), Stop> {
        let (program, pool) = (&route.program, &self.cpu.pool);
        let given = |index: usize| match index < program.inputs {
            true => Some(ends[index]),
            false => (index == program.output).then(|| ends[program.inputs]),
        };
        // All scratch is one allocation, which is then large enough for huge pages. Each part starts on a cache line.
        let own = |index: usize| match (given(index), &program.buffers[index]) {
            (None, Buffer { words, table: None }) => words.next_multiple_of(16) as usize,
            _ => 0,
        };
        let workspace = if route.phases.is_none() { program.workspace(self.cpu.threads) } else { 0 };
        let mut scratch =
            pool.take((0..program.buffers.len()).map(own).sum::<usize>() + workspace as usize)?;
        let mut spare = scratch.words();
        let place = |(index, buffer): (usize, &'r Buffer)| match &buffer.table {
            // SAFETY: no step has a table as its target.
            Some(table) => unsafe { Words::read_only(table.words()) },
            None => given(index).unwrap_or_else(|| spare.take(own(index))),
        };
        let buffers: Vec<Words> = program.buffers.iter().enumerate().map(place).collect();

        let Some(phases) = &route.phases else {
            self.cpu.run(&program.steps, &buffers, spare, self.meter);
            return Ok(self.meter.check()?);
        };
        for phase in phases {
            match phase {
                Phase::Host(step) => {
                    self.cpu.run(std::slice::from_ref(step), &buffers, Words::new(&mut []), self.meter)
                }
                Phase::Copied(tiled) => self.copied(&tiled.tiles, &tiled.work, &mut &buffers[..], 0)?,
                Phase::Gpu(tiled) => self.offload(tiled, &buffers)?,
            }
            self.started = true;
            self.meter.check()?;
        }
        Ok(())
    }

    /// Takes each tile from `first` on through RAM of its own.
    fn copied(&mut self, tiles: &Tiles, route: &Route, home: &mut dyn Home, first: u64) -> Result<(), Stop> {
        let Program { buffers, inputs, output, .. } = &route.program;
        let ends = (0..*inputs).chain((output >= inputs).then_some(*output));
        let pool = &self.cpu.pool;
        let mut held: Vec<Scratch> =
            ends.map(|end| pool.take(buffers[end].words as usize)).collect::<Result<_>>()?;
        let ends: Vec<Words> = held.iter_mut().map(Scratch::words).collect();
        let runs = |view: &View, tile: u64, packed| {
            let runs = tiles.walk(view, tile).runs();
            runs.map(move |(at, offset, len)| (offset, Words::slice(packed, at as usize, len as usize)))
        };
        for tile in first..tiles.count() {
            for (index, view) in tiles.inputs.iter().enumerate() {
                if tile == first || !tiles.is_fixed(view) || route.writes(index) {
                    runs(view, tile, ends[index])
                        .try_for_each(|(offset, run)| home.read(view.buffer, offset, run))?;
                }
            }
            self.run(route, &ends)?;
            let (view, packed) = (&tiles.output, ends[*output.min(inputs)]);
            runs(view, tile, packed).try_for_each(|(offset, run)| home.write(view.buffer, offset, run))?;
            self.started = true;
        }
        Ok(())
    }

    /// Streams a tiled through the GPU. After a fault, the tiles that are left take whatever route remains.
    fn offload(&mut self, tiled: &Tiled<OnGpu>, mut buffers: &[Words]) -> Result<(), Stop> {
        let mut done = 0;
        if let (Some(gpu), Some(limits)) = (&mut self.gpu, self.recovery.limits.gpu)
            && tiled.work.bytes <= limits.budget
        {
            let Err(fault) = gpu.stream(tiled, buffers, &mut done, limits.budget, self.meter) else {
                return Ok(());
            };
            self.recovery.note(fault, tiled.work.bytes)?;
            if !(self.resumes && (self.started || done > 0)) {
                return Err(Stop::Replan);
            }
            self.started = true;
        }
        let program = tiled.work.program();
        let route = match Planner::new(self.recovery.limits).route(program.clone()) {
            Some(route) => route,
            None => {
                self.recovery.give_up("it ran out of memory")?;
                Route::cpu(program.clone())
            }
        };
        self.copied(&tiled.tiles, &route, &mut buffers, done)
    }
}
