//! Chooses the cases that fit the time allowed, and runs them from the smallest up.

use std::time::Instant;

use clap::ValueEnum;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use kronvolve::{Error, Modulus, Result, Word};

use super::args::Args;
use super::devices::Devices;
use super::report::{Report, Timing};
use super::workload::{Case, ROW_BITS, Workload};

/// Each size is four times the last; the logarithm and the caches add to that.
const GROWTH: f64 = 6.0;

/// A software adapter is the slowest device and the least telling, so it gets less of the time.
const SOFTWARE_SHARE: f64 = 0.4;

pub fn run<W: Word + TryFrom<u64>>(args: &Args, devices: &Devices, modulus: Modulus) -> Result<Report> {
    let mut workloads = Workload::value_variants().to_vec();
    workloads.retain(|workload| args.jobs.is_empty() || args.jobs.contains(workload));
    let sizes: Vec<u32> = (ROW_BITS..args.max_bits).step_by(2).chain([args.max_bits]).collect();
    let (timers, mut reports): (Vec<_>, Vec<_>) = devices.list::<W>().into_iter().unzip();

    let start = Instant::now();
    let bar = progress_bar(sizes.len() * workloads.len());
    // The expected seconds of the next case of each job on each device, until that series ends.
    let mut next_cost = vec![vec![Some(0.0); timers.len()]; workloads.len()];
    for &bits in &sizes {
        let mut waiting = next_cost.iter().flatten().flatten().count();
        for (&workload, costs) in workloads.iter().zip(&mut next_cost) {
            let mut case = None;
            for ((timer, report), cost) in timers.iter().zip(&mut reports).zip(costs) {
                let Some(expected) = cost.take() else { continue };
                // No series may take much more than its share of the time that is left.
                let left = f64::from(args.seconds) - start.elapsed().as_secs_f64();
                let share = left / (waiting as f64 / 2.0).max(1.0);
                waiting -= 1;
                if expected > share * if report.software { SOFTWARE_SHARE } else { 1.0 } {
                    report.cut_short = true;
                    continue;
                }
                let name = format!("{} of 2^{bits}", workload.title());
                bar.set_message(format!("{name} on {}", report.label()));
                let timing = match &case {
                    Some(case) => timer.time(case),
                    None => match Case::new(workload, bits, modulus, &devices.cpu.engine) {
                        Ok(new) => timer.time(case.insert(new)),
                        Err(error @ Error::TooLarge(_)) => Err(error),
                        Err(error) => return Err(error),
                    },
                };
                match timing {
                    Ok(timing) => {
                        *cost = Some(GROWTH * cost_of(&timing));
                        report.timings.push(timing);
                    }
                    Err(Error::TooLarge(why)) => report.skipped.push(format!("{name}: {why}")),
                    Err(Error::Gpu(why)) if why.contains("out of memory") => {
                        report.skipped.push(format!("{name}: it does not fit in the GPU's memory"));
                    }
                    Err(Error::Cancelled) => return Err(Error::Cancelled),
                    Err(error) => report.failures.push(format!("{name}: {error}")),
                }
            }
            bar.inc(1);
        }
    }
    for report in &mut reports {
        report.timings.sort_by_key(|timing| (timing.workload as u8, timing.bits));
    }
    Ok(Report { modulus, workloads, devices: reports })
}

/// Every step runs once to be checked and once on the clock; the CPU also makes the case.
/// The case's own wall time would not do, since it includes compiling shaders.
fn cost_of(timing: &Timing) -> f64 {
    match &timing.gpu {
        Some(gpu) => 2.0 * (2.0 * timing.total + gpu.per_stage + gpu.upload + gpu.download),
        None => 5.0 * timing.total,
    }
}

fn progress_bar(steps: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{elapsed:>3} {bar:24} {wide_msg}");
    ProgressBar::new(steps as u64)
        .with_style(style.expect("the template is valid"))
        .with_finish(ProgressFinish::AndClear)
}
