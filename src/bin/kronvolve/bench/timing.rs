//! How a case is timed, on any device.

use std::hint::black_box;
use std::time::{Duration, Instant};

use kronvolve::{Engine, Result, Word};

use super::report::Timing;
use super::workload::Case;

/// A short step is repeated for this long, since one run of it is mostly noise.
const REPEAT_FOR: Duration = Duration::from_millis(25);

pub trait Timed<W> {
    /// Checks the answer, then times the case.
    fn time(&self, case: &Case<W>) -> Result<Timing>;
}

/// The least wall time of `step`, in seconds. What it returns is dropped off the clock.
pub fn best_of<T>(mut step: impl FnMut() -> Result<T>) -> Result<f64> {
    let first = Instant::now();
    let mut best = Duration::MAX;
    while best == Duration::MAX || first.elapsed() < REPEAT_FOR {
        let start = Instant::now();
        let result = black_box(step()?);
        best = best.min(start.elapsed());
        drop(result);
    }
    // A coarse clock can read zero, and times become divisors.
    Ok(best.as_secs_f64().max(1e-9))
}

/// The time from inputs in RAM to a checked answer in RAM.
pub fn end_to_end<W: Word>(engine: &Engine, case: &Case<W>) -> Result<f64> {
    let inputs = case.inputs();
    case.check(&engine.run(&case.job, &inputs)?)?;
    best_of(|| engine.run(&case.job, &inputs))
}
