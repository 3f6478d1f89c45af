//! Runs a plan on arrays in RAM, in files or on the GPU. It has every loop over tiles and files, and the recovery from a
//! GPU's faults.

mod disk;
mod in_memory;
#[cfg(not(feature = "gpu"))]
mod no_gpu;
#[cfg(feature = "gpu")]
mod offload;
mod plane_file;
mod recovery;
#[cfg(feature = "gpu")]
pub mod resident;
#[cfg(feature = "gpu")]
pub mod segments;
#[cfg(feature = "gpu")]
pub mod shared_gpu;
#[cfg(feature = "gpu")]
pub mod trust;

pub use disk::free_bytes;
pub use in_memory::Regions;
#[cfg(not(feature = "gpu"))]
pub use no_gpu::NoGpu as SharedGpu;
pub use plane_file::PlaneFile;
pub use recovery::{Recovery, Stop};
#[cfg(feature = "gpu")]
pub use shared_gpu::SharedGpu;

use crate::cpu::Cpu;
use crate::memory::{Pool, Region, Spare};
use crate::plan::place::{GpuLimits, reroute};
use crate::plan::program::Program;
use crate::plan::route::{OnGpu, Phase, Route};
use crate::plan::tiles::{Tiled, Tiles};
use crate::progress::Meter;
use crate::{Result, Stats};

/// Tiles on their way through a GPU.
#[cfg_attr(not(feature = "gpu"), allow(dead_code))]
pub struct Stream<'a, 'b> {
    pub tiled: &'a Tiled<OnGpu>,
    pub buffers: &'a mut [Region<'b>],
    pub spare: Spare<'a>,
    pub limits: GpuLimits,
    /// The tiles whose output is in its buffer.
    pub done: u64,
}

/// Where a program's buffers are, when its tiles are copied to RAM.
pub trait Home {
    /// Offsets count words.
    fn read(&mut self, buffer: usize, offset: u64, into: &mut [u32]) -> Result<()>;
    fn write(&mut self, buffer: usize, offset: u64, from: &[u32]) -> Result<()>;
}

impl Home for Vec<Region<'_>> {
    fn read(&mut self, buffer: usize, offset: u64, into: &mut [u32]) -> Result<()> {
        into.copy_from_slice(&self[buffer].words()[offset as usize..][..into.len()]);
        Ok(())
    }

    fn write(&mut self, buffer: usize, offset: u64, from: &[u32]) -> Result<()> {
        self[buffer].words_mut()[offset as usize..][..from.len()].copy_from_slice(from);
        Ok(())
    }
}

/// All of a program's buffers: the [ends](Program::ends) that are given, its tables, and scratch for the others.
#[inline]
fn buffers_of<'a>(
    program: &'a Program,
    mut ends: impl Iterator<Item = Region<'a>>,
    spare: &mut Spare<'a>,
) -> Vec<Region<'a>> {
    let mut buffers = Vec::with_capacity(program.buffers.len());
    for (index, buffer) in program.buffers.iter().enumerate() {
        buffers.push(match &buffer.table {
            Some(table) => Region::ReadOnly(table.words()),
            None if program.is_end(index) => ends.next().expect("the caller gives every end"),
            None => Region::Writable(spare.take(buffer.words)),
        });
    }
    buffers
}

pub struct Scheduler<'a, 'b> {
    pub cpu: &'a Cpu,
    pub gpu: Option<&'a SharedGpu>,
    /// Where scratch comes from.
    pub pool: &'a Pool,
    pub meter: &'a Meter<'a>,
    pub stats: &'a mut Stats,
    pub recovery: &'a mut Recovery<'b>,
    /// Whether finished tiles overwrite the caller's arrays, or are too expensive to repeat.
    pub resumes: bool,
    /// Whether any work has finished. On resident arrays, it says that some has been submitted.
    pub started: bool,
}

impl Scheduler<'_, '_> {
    /// Probes the pipelines that a route needs. This comes before the route runs, so a failure changes no array.
    pub async fn probe(&mut self, route: &Route) -> Result<(), Stop> {
        let (Some(gpu), Some(limits)) = (self.gpu, self.recovery.limits.gpu) else { return Ok(()) };
        match Box::pin(gpu.probe(route, self.meter, self.stats)).await {
            Ok(warning) => {
                warning.iter().for_each(|warning| (self.recovery.warn)(warning));
                Ok(())
            }
            Err(error) => {
                self.recovery.note(error, limits.budget)?;
                Err(Stop::Replan)
            }
        }
    }

    /// Runs a route on its program's [buffers](buffers_of), with the rest of its [scratch](Route::scratch_words).
    async fn run(
        &mut self,
        route: &Route,
        buffers: &mut Vec<Region<'_>>,
        mut spare: Spare<'_>,
    ) -> Result<(), Stop> {
        let Some(phases) = &route.phases else {
            self.cpu.run(&route.program, buffers, spare.into_rest(), self.meter);
            return Ok(self.meter.check()?);
        };
        for phase in phases {
            match phase {
                Phase::Host(step) => self.cpu.run_step(step, buffers, self.meter),
                // Boxing ends the recursion, and keeps the future of a job without phases small.
                Phase::Copied(Tiled { tiles, work }) => {
                    Box::pin(self.copied(tiles, work, buffers, 0, spare.reborrow())).await?
                }
                Phase::Gpu(tiled) => Box::pin(self.offload(tiled, buffers, spare.reborrow())).await?,
            }
            self.started = true;
            self.meter.check()?;
        }
        Ok(())
    }

    /// Takes each tile from `first` on through [RAM of its own](Route::tile_words).
    async fn copied(
        &mut self,
        tiles: &Tiles,
        route: &Route,
        home: &mut dyn Home,
        first: u64,
        mut spare: Spare<'_>,
    ) -> Result<(), Stop> {
        let program = &route.program;
        let mut ends: Vec<&mut [u32]> = program.ends().map(|end| spare.take(end.words)).collect();
        for tile in first..tiles.count() {
            for (index, view) in tiles.inputs.iter().enumerate() {
                if tile == first || !tiles.is_fixed(view) || route.writes(index) {
                    for (at, offset, len) in tiles.walk(view, tile).runs() {
                        home.read(view.buffer, offset, &mut ends[index][at as usize..][..len as usize])?;
                    }
                }
            }
            let mut spare = spare.reborrow();
            let mut buffers =
                buffers_of(program, ends.iter_mut().map(|end| Region::Writable(end)), &mut spare);
            self.run(route, &mut buffers, spare).await?;
            let output = &ends[program.output.min(program.inputs)];
            for (at, offset, len) in tiles.walk(&tiles.output, tile).runs() {
                home.write(tiles.output.buffer, offset, &output[at as usize..][..len as usize])?;
            }
            self.started = true;
        }
        Ok(())
    }

    /// Streams tiles through the GPU. After a fault, those that are left take whatever route remains.
    async fn offload(
        &mut self,
        tiled: &Tiled<OnGpu>,
        buffers: &mut Vec<Region<'_>>,
        mut spare: Spare<'_>,
    ) -> Result<(), Stop> {
        let mut done = 0;
        if let (Some(gpu), Some(limits)) = (self.gpu, self.recovery.limits.gpu)
            && tiled.work.bytes <= limits.budget
        {
            let mut stream = Stream { tiled, buffers, spare: spare.reborrow(), limits, done };
            let Err(error) = gpu.stream(&mut stream, self.meter, self.stats).await else { return Ok(()) };
            done = stream.done;
            self.recovery.note(error, tiled.work.bytes)?;
            if !(self.resumes && (self.started || done > 0)) {
                return Err(Stop::Replan);
            }
            self.started = true;
        }
        let route = self.remaining_route(tiled.work.program()).await?;
        // No plan has counted this.
        let pool = Pool::for_one_job();
        let mut scratch = pool.take(route.tile_words(self.cpu.threads.count))?;
        self.copied(&tiled.tiles, &route, buffers, done, scratch.spare()).await
    }

    /// A route for one tile's program, within what is left of the GPU.
    async fn remaining_route(&mut self, program: &Program) -> Result<Route> {
        loop {
            let Some(route) = reroute(program.clone(), self.recovery.limits) else {
                self.recovery.give_up("it ran out of memory")?;
                continue;
            };
            match self.probe(&route).await {
                Ok(()) => return Ok(route),
                Err(Stop::Error(error)) => return Err(error),
                Err(Stop::Replan) => {}
            }
        }
    }
}
