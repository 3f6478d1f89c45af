//! How a step is timed, on any device.

use std::hint::black_box;

use kronvolve::internals::IN_BROWSER;
use kronvolve::{Engine, Result};
use web_time::Instant;

use super::case::{Case, WholeNumber};

/// A browser's clocks may tick only once a millisecond. So there, a time is the mean of runs that last this long together.
const SHORTEST_SAMPLE: f64 = if IN_BROWSER { 0.01 } else { 0.0 };

/// A step is repeated until it has been timed this often, and for this long.
#[derive(Clone, Copy)]
pub struct Repeats {
    pub fewest: usize,
    pub seconds: f64,
}

impl Repeats {
    /// For a best time.
    pub const BRIEF: Self = Self { fewest: 1, seconds: 0.025 };
    /// For a median.
    pub const SEVERAL: Self = Self { fewest: 3, seconds: 0.025 };
    /// For a median that counts towards the score.
    pub const MANY: Self = Self { fewest: 3, seconds: 0.25 };
}

/// Some times in seconds, from the least up. There is at least one.
pub struct Times(Vec<f64>);

impl Times {
    pub fn new(mut seconds: Vec<f64>) -> Self {
        // A coarse clock can read zero, and times become divisors.
        seconds.iter_mut().for_each(|time| *time = time.max(1e-9));
        seconds.sort_by(f64::total_cmp);
        Self(seconds)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn best(&self) -> f64 {
        self.0[0]
    }

    pub fn median(&self) -> f64 {
        f64::midpoint(self.0[(self.count() - 1) / 2], self.0[self.count() / 2])
    }

    /// Half the distance between the quartiles, as a fraction of the median.
    pub fn spread(&self) -> f64 {
        let quarter = self.count() / 4;
        (self.0[self.count() - 1 - quarter] - self.0[quarter]) / 2.0 / self.median()
    }
}

/// What the repeats of one step came to.
pub struct Repeated {
    pub wall: Times,
    /// By the GPU's own clock, if that works.
    pub timestamps: Option<Times>,
    /// The dispatches of one run.
    #[cfg_attr(not(feature = "gpu"), expect(dead_code))]
    pub dispatches: u64,
    /// The bytes that they move.
    pub traffic: u64,
}

impl Repeated {
    /// By the better clock.
    pub fn times(&self) -> &Times {
        self.timestamps.as_ref().unwrap_or(&self.wall)
    }
}

/// Times a step that runs on this engine. What the step returns is dropped off the clock.
pub async fn repeat<T>(
    engine: &Engine,
    repeats: Repeats,
    mut step: impl AsyncFnMut() -> Result<T>,
) -> Result<Repeated> {
    let (first, at_first, mut all_runs) = (Instant::now(), engine.stats(), 0);
    let gpu_clock = || engine.stats().kernel_seconds.unwrap_or(0.0);
    let (mut wall, mut timestamps) = (Vec::new(), Vec::new());
    while wall.len() < repeats.fewest || first.elapsed().as_secs_f64() < repeats.seconds {
        let (gpu_start, mut seconds, mut runs) = (gpu_clock(), 0.0, 0u32);
        while runs == 0 || seconds < SHORTEST_SAMPLE {
            let start = Instant::now();
            let result = black_box(step().await?);
            (seconds, runs) = (seconds + start.elapsed().as_secs_f64(), runs + 1);
            drop(result);
        }
        wall.push(seconds / f64::from(runs));
        timestamps.push((gpu_clock() - gpu_start) / f64::from(runs));
        all_runs += u64::from(runs);
    }
    let at_last = engine.stats();
    // Some drivers offer timestamps that read zero.
    let has_timestamps = timestamps.iter().all(|&seconds| seconds > 0.0);
    Ok(Repeated {
        wall: Times::new(wall),
        timestamps: has_timestamps.then(|| Times::new(timestamps)),
        dispatches: (at_last.dispatches - at_first.dispatches) / all_runs,
        traffic: (at_last.gpu_traffic_bytes - at_first.gpu_traffic_bytes) / all_runs,
    })
}

/// The times from inputs in RAM to a checked answer in RAM.
pub async fn end_to_end<W: WholeNumber>(
    engine: &Engine,
    case: &Case<W>,
    repeats: Repeats,
) -> Result<Repeated> {
    let inputs = case.inputs();
    case.check(&engine.run_async(&case.job, &inputs).await?)?;
    repeat(engine, repeats, async || engine.run_async(&case.job, &inputs).await).await
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_wild_run_moves_neither_the_median_nor_the_spread() {
        let times = Times::new(vec![4.0, 900.0, 3.0, 5.0, 1.0]);
        assert_eq!([times.best(), times.median(), times.spread()], [1.0, 4.0, 0.25]);
        assert_eq!(Times::new(vec![1.0, 2.0]).median(), 1.5);
    }
}
