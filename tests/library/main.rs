//! The library on the CPU, and the planner. Nothing here needs a GPU.

#[path = "../common/mod.rs"]
mod common;

mod answers;
mod api;
mod arrays;
mod bits;
mod budgets;
mod cancelling;
mod carries;
mod conventions;
mod cores;
mod floats;
mod integers;
mod large;
mod limits;
mod moduli;
mod planner;
mod prepared;
mod refusals;
mod semirings;
mod shapes;
mod streaming;
mod witnesses;

use kronvolve::internals::reference::Case;
use kronvolve::internals::{Tuning, simd_levels};
use kronvolve::{Device, Engine, Options, Result};

fn options() -> Options {
    Options::new().device(Device::Cpu)
}

fn engine() -> Engine {
    Engine::with_options(options())
}

/// The CPU engine at one SIMD level and thread count.
struct Cpu {
    name: String,
    engine: Engine,
}

impl Cpu {
    fn every_level(thread_counts: &[usize]) -> Vec<Self> {
        let build = |level, threads| Self {
            name: format!("{level} with {threads} threads"),
            engine: Engine::with_options(
                options().threads(threads).tuning(Tuning { simd: Some(level), ..Tuning::default() }),
            ),
        };
        simd_levels()
            .into_iter()
            .flat_map(|level| thread_counts.iter().map(move |&threads| build(level, threads)))
            .collect()
    }
}

impl common::Runner for Cpu {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn answer(&self, case: &Case) -> Result<Vec<u64>> {
        case.run(&self.engine)
    }
}
