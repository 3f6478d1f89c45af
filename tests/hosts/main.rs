//! The library inside other programs: under their threads, forks, callbacks and allocators.
//!
//! Each test has a process of its own, since what it looks for is a hang, an abort or a count of all memory.

mod allocator;
mod callbacks;
#[cfg(unix)]
mod fork;
mod isolation;
mod memory;
mod threads;

use kronvolve::internals::Tuning;
use kronvolve::internals::reference::Case;
use kronvolve::{Device, Engine, Modulus, Options};

fn prime() -> Modulus {
    Modulus::new(998_244_353).unwrap()
}

fn cpu(threads: usize) -> Options {
    Options::new().device(Device::Cpu).threads(threads)
}

/// Even `Auto` takes an adapter for every job. The schedule is the one whose shaders compile soonest.
#[cfg_attr(not(feature = "gpu"), allow(dead_code))]
fn gpu(device: Device) -> Options {
    let tuning = Tuning { auto_takes_software: true, ..Tuning::default() };
    Options::new().device(device).threads(2).schedule(kronvolve::Schedule::PerStage).tuning(tuning)
}

#[track_caller]
#[cfg(feature = "gpu")]
fn assert_used_the_gpu(engine: &Engine) {
    let stats = engine.take_stats();
    assert!(stats.device == Device::Gpu && stats.dispatches > 0, "nothing ran on the GPU: {stats:?}");
}

/// A case with the reference's answer.
struct Solved {
    case: Case,
    expected: Vec<u64>,
}

impl Solved {
    fn new(case: Case) -> Self {
        Self { expected: case.expected().unwrap(), case }
    }

    #[track_caller]
    fn check(&self, engine: &Engine) {
        assert_eq!(self.case.difference(&self.case.run(engine), Some(&self.expected)), None, "{}", self.case);
    }

    /// For a case in `u32` words.
    fn inputs(&self) -> Vec<Vec<u32>> {
        self.case.inputs().iter().map(|words| words.iter().map(|&word| word as u32).collect()).collect()
    }

    fn is_answer(&self, found: &[u32]) -> bool {
        found.iter().map(|&word| u64::from(word)).eq(self.expected.iter().copied())
    }
}
