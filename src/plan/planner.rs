//! Chooses the lowering and the route that suit a job's limits, preferring those that move the least data.

use std::cell::Cell;

use super::job::Task;
use super::lower::{Pieces, lower};
use super::on_gpu::GpuLimits;
use super::program::Program;
use super::request::Request;
use super::route::{OnGpu, Phase, Route};
use super::tiles::{Fit, Tiled, Tiles, largest, tile_step};
use super::view::View;
use crate::algebra::Axis;
use crate::memory::Bytes;
use crate::{Error, Op, Result};

/// The most top bits that a subset convolution loops over. The loop costs 1.5^bits passes.
const MAX_TOP_BITS: u32 = 12;

/// Up to this many bits, a ranked product's scratch is too small to be worth that loop.
const CACHED_BITS: u32 = 16;

/// Each strand of that loop has scratch of its own. Further threads share the strands' work.
const MAX_STRANDS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Bytes of RAM.
    pub memory: u64,
    pub threads: usize,
    /// `None` plans for the CPU.
    pub gpu: Option<GpuLimits>,
}

/// A route, or whatever else was planned, and the notes of its lowering.
pub type Noted<T> = (T, Vec<String>);

/// A program with only a job's inputs and output, and the tiled over their rows.
type ByRows<T> = (Program, Tiled<T>);

pub struct Planner {
    limits: Limits,
    /// The least RAM and GPU memory that any refused route would have needed.
    least_memory: Cell<u64>,
    least_gpu_memory: Cell<u64>,
}

impl Planner {
    pub fn new(limits: Limits) -> Self {
        Self { limits, least_memory: Cell::new(u64::MAX), least_gpu_memory: Cell::new(u64::MAX) }
    }

    /// A route for inputs and a result in RAM.
    pub fn in_memory(&self, request: &Request) -> Result<Noted<Route>> {
        let found = match self.limits.gpu {
            None => self.on_cpu(request)?,
            Some(gpu) => self.through_gpu(request, &gpu)?,
        };
        found.ok_or_else(|| self.refusal(request))
    }

    /// A route for inputs and a result in files.
    pub fn on_disk(&self, request: &Request) -> Result<Noted<Route>> {
        if matches!(request.job.task, Task::Series(_) | Task::SubsetSums(_)) {
            let needed =
                self.in_memory(request).err().map_or(String::new(), |refusal| format!(": {refusal}"));
            return Err(Error::TooLarge(format!("{} cannot be streamed from files{needed}", request.job)));
        }
        let whole_rows = self.by_rows(request, |rows| match self.in_memory(rows) {
            Ok((route, notes)) => Ok(Fit::Well((route.program.clone(), route, notes))),
            Err(Error::TooLarge(_)) => Ok(Fit::No(0)),
            Err(error) => Err(error),
        })?;
        if let Some(((program, tiled), notes)) = whole_rows {
            return Ok((Route { program, phases: Some(vec![Phase::Copied(tiled)]) }, notes));
        }
        let grains = if request.job.is_ranked() { Vec::new() } else { grains(request) };
        let found = first(request, grains, |program| {
            // A table stays in memory from its first use.
            let tables = program.table_bytes();
            let fit = |tile| match self.route(tile).and_then(|route| self.within_memory(route, tables)) {
                Some(route) => Fit::Well(route),
                None => Fit::No(0),
            };
            let mut phases = Vec::new();
            for step in &program.steps {
                phases.extend(tile_step(step, &fit).ok()?.into_iter().map(Phase::Copied));
            }
            Some(Route { program, phases: Some(phases) })
        })?;
        found.ok_or_else(|| self.refusal(request))
    }

    /// A route of one tile, whose work can be done on arrays that stay on the GPU.
    pub fn resident(&self, request: &Request) -> Result<Noted<Route>> {
        let gpu = self.limits.gpu.as_ref();
        let found = match first(request, grains(request), |program| self.whole(gpu?, &program))? {
            None => first(request, grains(request), |program| gpu?.split(&program))?,
            whole => whole,
        };
        found.map(|(work, notes)| (in_one_tile(work), notes)).ok_or_else(|| self.refusal(request))
    }

    /// A route for a program that is already lowered, if the GPU's limits allow one.
    pub fn route(&self, program: Program) -> Option<Route> {
        let Some(gpu) = &self.limits.gpu else { return Some(Route::cpu(program)) };
        match self.whole(gpu, &program).or_else(|| gpu.split(&program)) {
            Some(work) => Some(in_one_tile(work)),
            None => self.streamed(gpu, program),
        }
    }

    fn on_cpu(&self, request: &Request) -> Result<Option<Noted<Route>>> {
        let (bits, threads) = (request.work_len.ilog2(), self.limits.threads);
        // A subset convolution takes little memory even where more is allowed: its scratch is at most 7/4 of an input.
        let frugal = 4 * request.width * request.rows() * request.work_len * 19 / 4 + (32 << 20);
        let mut grains = grains(request);
        match request.job.is_ranked() {
            true => grains.retain(|pieces| pieces.ranked_bits <= CACHED_BITS.max(bits.saturating_sub(4))),
            false => grains.truncate(1),
        }
        let finest = grains[grains.len().min(5) - 1].ranked_bits;
        for &pieces in &grains {
            let (program, notes) = lower(request, Pieces { strands: threads.min(MAX_STRANDS), ..pieces })?;
            let route = Route::cpu(program);
            if (pieces.ranked_bits <= finest || route.host_bytes(threads) <= frugal)
                && let Some(route) = self.within_memory(route, 0)
            {
                return Ok(Some((route, notes)));
            }
        }
        let home = home_bytes(request);
        let found = self.by_rows(request, |rows| {
            let (program, notes) = lower(rows, grains[0])?;
            let route = self.within_memory(Route::cpu(program.clone()), home);
            Ok(route.map_or(Fit::No(0), |route| Fit::Well((program, route, notes))))
        })?;
        Ok(found.map(|((program, tiled), notes)| {
            (Route { program, phases: Some(vec![Phase::Copied(tiled)]) }, notes)
        }))
    }

    fn through_gpu(&self, request: &Request, gpu: &GpuLimits) -> Result<Option<Noted<Route>>> {
        let one_row_fits = home_bytes(&request.with_rows(1)) <= gpu.budget;
        let on_gpu = if one_row_fits { grains(request) } else { Vec::new() };
        for &pieces in &on_gpu {
            let (program, notes) = lower(request, pieces)?;
            if let Some(route) =
                self.whole(gpu, &program).and_then(|it| self.within_memory(in_one_tile(it), 0))
            {
                return Ok(Some((route, notes)));
            }
            let found = self.by_rows(request, |rows| {
                let (program, notes) = lower(rows, pieces)?;
                Ok(match gpu.whole(&program) {
                    Fit::Well(work) => Fit::Well((program, work, notes)),
                    Fit::Barely(work) => Fit::Barely((program, work, notes)),
                    Fit::No(bytes) => Fit::No(bytes),
                })
            })?;
            if let Some(((program, tiled), notes)) = found
                && let Some(route) =
                    self.within_memory(Route { program, phases: Some(vec![Phase::Gpu(tiled)]) }, 0)
            {
                return Ok(Some((route, notes)));
            }
        }
        // Copying every block of a subset convolution for each point of its loop would cost more than streaming.
        let splittable = if request.job.is_ranked() { Vec::new() } else { on_gpu };
        match first(request, splittable, |program| self.within_memory(in_one_tile(gpu.split(&program)?), 0))?
        {
            Some(found) => Ok(Some(found)),
            None => {
                first(request, grains(request), |program| self.within_memory(self.streamed(gpu, program)?, 0))
            }
        }
    }

    /// The whole job on as many rows at a time as fit.
    fn by_rows<T>(
        &self,
        request: &Request,
        fit: impl Fn(&Request) -> Result<Fit<(Program, T, Vec<String>)>>,
    ) -> Result<Option<Noted<ByRows<T>>>> {
        let (extent, mut failure) = ([1, request.rows(), 1, 1, 1], None);
        let found = largest(extent, |tile| {
            fit(&request.with_rows(tile[1])).unwrap_or_else(|error| {
                failure = Some(error);
                Fit::No(0)
            })
        });
        let Ok((tile, (part, work, notes))) = found else { return failure.map_or(Ok(None), Err) };
        let rows = |input: usize| request.inputs.get(input).unwrap_or(&request.inputs[0]).0;
        let (program, tiles) = ends(&part, |input| (rows(input), rows(input).min(tile[1])));
        Ok(Some(((program, Tiled { tiles: Tiles { extent, tile, ..tiles }, work }), notes)))
    }

    fn whole(&self, gpu: &GpuLimits, program: &Program) -> Option<OnGpu> {
        match gpu.whole(program) {
            Fit::Well(work) | Fit::Barely(work) => Some(work),
            Fit::No(bytes) => lacking(&self.least_gpu_memory, bytes),
        }
    }

    fn streamed(&self, gpu: &GpuLimits, program: Program) -> Option<Route> {
        gpu.streamed(program).map_or_else(|bytes| lacking(&self.least_gpu_memory, bytes), Some)
    }

    fn within_memory(&self, route: Route, more: u64) -> Option<Route> {
        let bytes = route.host_bytes(self.limits.threads) + more;
        if bytes <= self.limits.memory { Some(route) } else { lacking(&self.least_memory, bytes) }
    }

    fn refusal(&self, request: &Request) -> Error {
        let job = format!("{} on {} entries", request.job, request.rows() * request.work_len);
        let (memory, gpu_memory) = (self.least_memory.get(), self.least_gpu_memory.get());
        Error::TooLarge(match self.limits.gpu.filter(|_| memory == u64::MAX) {
            Some(gpu) if gpu_memory <= gpu.budget => format!(
                "{job} needs an array that cannot be cut to fit this GPU's largest binding, {}; run it on the CPU",
                Bytes(gpu.binding)
            ),
            Some(gpu) => format!(
                "{job} needs about {} of GPU memory at once, but may use {}; allow more (--gpu-memory), \
                 or run it on the CPU",
                Bytes(gpu_memory),
                Bytes(gpu.budget)
            ),
            None => format!(
                "{job} needs {} of memory at once, but may use {}; allow more (--memory). From .u32, .u64 or .npy \
                 files, a job over axes needs room only for its longest axis",
                Bytes(memory),
                Bytes(self.limits.memory)
            ),
        })
    }
}

fn lacking<T>(least: &Cell<u64>, bytes: u64) -> Option<T> {
    least.set(least.get().min(bytes));
    None
}

/// The first lowering that `place` accepts.
fn first<T>(
    request: &Request,
    grains: Vec<Pieces>,
    place: impl Fn(Program) -> Option<T>,
) -> Result<Option<Noted<T>>> {
    for pieces in grains {
        let (program, notes) = lower(request, pieces)?;
        if let Some(placed) = place(program) {
            return Ok(Some((placed, notes)));
        }
    }
    Ok(None)
}

/// The lowerings worth trying, coarsest first.
fn grains(request: &Request) -> Vec<Pieces> {
    let bits = request.work_len.ilog2();
    if request.job.is_ranked() {
        let fewest = bits.saturating_sub(MAX_TOP_BITS).max(bits.min(4));
        return (fewest..=bits).rev().map(|ranked_bits| Pieces { ranked_bits, ..Pieces::WHOLE }).collect();
    }
    let longest = match request.job.task {
        Task::Convolve(Op::Poly) | Task::Power(Op::Poly, _) => request.work_len,
        _ => {
            request.axes.iter().filter(|axis| matches!(axis, Axis::Add(_))).map(Axis::len).max().unwrap_or(1)
        }
    };
    let shorter = [24, 20, 16, 12, 8, 5].into_iter().filter(|&bits| 1 << bits < 4 * longest && longest > 16);
    [Pieces::WHOLE].into_iter().chain(shorter.map(|ntt_bits| Pieces { ntt_bits, ..Pieces::WHOLE })).collect()
}

/// The inputs and the result.
fn home_bytes(request: &Request) -> u64 {
    let in_place = !request.job.is_ranked() && request.row_len == request.inputs[0].1;
    let inputs: u64 = request.inputs.iter().map(|(rows, len)| rows * len).sum();
    4 * request.width * (inputs + if in_place { 0 } else { request.rows() * request.row_len })
}

/// A program with only the inputs and the output of `part`, and windows on them in one tile.
/// `rows` gives an input's rows in all and in `part`; the output has those of the first input.
fn ends(part: &Program, rows: impl Fn(usize) -> (u64, u64)) -> (Program, Tiles) {
    let mut program = Program { inputs: part.inputs, ..Program::default() };
    let mut window = |buffer: usize, (all, some): (u64, u64)| {
        let len = part.buffers[buffer].words / some;
        View::dense(program.add_buffer(all * len), 1, [1, all, 1, 1, len])
    };
    let inputs: Vec<View> = (0..part.inputs).map(|input| window(input, rows(input))).collect();
    let output = inputs.get(part.output).copied().unwrap_or_else(|| window(part.output, rows(0)));
    program.output = output.buffer;
    (program, Tiles { inputs, output, extent: [1; 5], tile: [1; 5] })
}

/// Data goes up once and comes down once.
fn in_one_tile(work: OnGpu) -> Route {
    let (program, tiles) = ends(work.program(), |_| (1, 1));
    Route { program, phases: Some(vec![Phase::Gpu(Tiled { tiles, work })]) }
}
