//! Inputs, engines and the two ways to time a job.

use criterion::measurement::WallTime;
use criterion::{Bencher, BenchmarkGroup, Criterion, SamplingMode};
use kronvolve::{Device, Engine, Job, Modulus, Number, Options};

pub const PRIME: u32 = 998_244_353;

pub fn prime() -> Modulus {
    Modulus::new(PRIME.into()).unwrap()
}

pub fn engine(threads: usize) -> Engine {
    Engine::with_options(Options::new().device(Device::Cpu).threads(threads))
}

/// Flat sampling keeps a job that takes a second from being run 55 times.
pub fn group<'a>(criterion: &'a mut Criterion, name: &str) -> BenchmarkGroup<'a, WallTime> {
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat);
    group
}

/// Residues from the high bits of a linear congruential generator.
pub fn residues<W: TryFrom<u128>>(len: usize, modulus: Modulus, seed: u64) -> Vec<W> {
    let mut state = seed;
    let next = |_| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        W::try_from((u128::from(state) * modulus.get()) >> 64).ok().expect("W holds a residue")
    };
    (0..len).map(next).collect()
}

/// Times `job` in the memory of its one or two inputs, as the program runs it.
///
/// Each run takes what the last one left. No time here depends on the values.
pub fn in_place(bencher: &mut Bencher, engine: &Engine, job: &Job, inputs: usize, len: usize) {
    let mut a = residues::<u32>(len, job.modulus(), 1);
    let mut b = (inputs == 2).then(|| residues(len, job.modulus(), 2));
    bencher.iter(|| engine.run_in_place(job, &mut a, b.as_deref_mut()).unwrap());
}

/// Times `job` with the allocation of its result.
pub fn allocating<W: Number>(bencher: &mut Bencher, engine: &Engine, job: &Job, inputs: &[&[W]]) {
    bencher.iter(|| engine.run(job, inputs).unwrap());
}
