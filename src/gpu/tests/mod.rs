//! The engine on an adapter, and its shaders without one.

mod access;
mod adapters;
mod kernels;
mod memory;
mod model;
mod probes;
mod samples;
mod shaders;
mod traffic;
mod troubles;
mod watch;

use super::{Gpu, Need, Store, Trouble, Wanted};
use crate::Op;
use crate::blocking::block_on;
use crate::exact::likely_run;
use crate::plan::Plan;
use crate::plan::gpu::{Bound, Dispatch, Launch, Tiling};
use crate::plan::place::{GpuLimits, Limits, Place};
use crate::plan::program::Program;
use crate::plan::request::Request;
use crate::plan::route::Placement;
use crate::reference::{Case, Random, Task, catalogue};
use crate::tuning::Tuning;

const BUDGET: u64 = 1 << 28;
const CHUNK: u64 = 1 << 12;

fn open(tuning: Tuning) -> Gpu {
    let wanted = Wanted { name: None, quiet: false, tuning: &tuning };
    super::open(wanted, true).gpu.unwrap_or_else(|why| panic!("the GPU tests need an adapter: {why}"))
}

fn fused(tile_bits: u32) -> Tiling {
    Tiling { tile_bits, ..Tiling::USUAL }
}

/// The catalogue at a size for each method of a ranked product and of an NTT, alone and with one B for all rows.
fn every_kind_of_job() -> impl Iterator<Item = Case> {
    let short = [6, 11].into_iter().flat_map(catalogue).flat_map(|case| [case.clone().batch(3, 1), case]);
    let long_rows = catalogue(17).into_iter().filter(|case| matches!(case.task, Task::Convolve(Op::Subset)));
    short.chain(catalogue(14)).chain(long_rows.map(|case| case.batch(2, 1)))
}

/// The launch of a case whose arrays are on a GPU with room for all of it.
fn launch_of(case: &Case, tiling: Tiling) -> Launch {
    let (job, lens) = (case.job(), case.input_lens());
    let run = likely_run(&job, case.number_type(), &lens).unwrap();
    let request = Request::new(&run.job, run.number, &lens, 8).unwrap();
    let gpu = GpuLimits {
        binding: 1 << 30,
        budget: 1 << 32,
        taken: 0,
        tiling,
        shares_memory: false,
        float64: true,
    };
    let limits = Limits { memory: u64::MAX, threads: 1, gpu: Some(gpu) };
    let plan = Plan::alone(request, Place::Gpu, limits).unwrap();
    let Placement::Whole(launch) = &plan.details.route.resident_work().placement else { panic!("{plan}") };
    launch.clone()
}

/// A launch for a kernel that only reports on itself: its target is buffer 0, of this many words, and each of its sources is one element.
fn alone(mut dispatch: Dispatch, words: u64) -> Launch {
    let mut program = Program::default();
    let (target, source) = (program.add_buffer(words), program.add_buffer(4));
    dispatch.buffers = Bound { target, sources: dispatch.buffers.sources.map(|it| it.and(Some(source))) };
    Launch { program, dispatches: vec![dispatch], tiling: fused(12) }
}

/// Seeded words with no pattern.
fn noise(seed: u64, len: u64) -> Vec<u32> {
    let mut random = Random(seed);
    (0..len).map(|_| random.word() as u32).collect()
}

fn send(gpu: &mut Gpu, store: &Store, words: &[u32]) -> Result<(), Trouble> {
    block_on(gpu.upload(store, &mut std::iter::once((0, words))))
}

fn fetch(gpu: &mut Gpu, store: &Store) -> Result<Vec<u32>, Trouble> {
    let (mut words, chunk) = (Vec::new(), gpu.chunk_words());
    for offset in (0..store.words()).step_by(chunk as usize) {
        let ticket = block_on(gpu.request(store, offset, chunk.min(store.words() - offset)))?;
        block_on(gpu.collect(ticket, &mut |data| words.extend(data)))?;
    }
    Ok(words)
}

/// Buffer 0 after running a launch on these contents of its first buffers.
fn execute(gpu: &mut Gpu, launch: &Launch, contents: &[Vec<u32>]) -> Result<Vec<u32>, Trouble> {
    let buffers = launch.program.buffers.iter();
    let needs: Vec<_> = buffers.map(Need::whole).collect();
    let stores = block_on(gpu.reserve(&needs, CHUNK, BUDGET))?;
    for (store, words) in stores.iter().zip(contents) {
        send(gpu, store, words)?;
    }
    block_on(gpu.run(launch, &stores, &mut |_| true))?;
    fetch(gpu, &stores[0])
}
