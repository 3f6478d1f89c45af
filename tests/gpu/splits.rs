//! Every way to cut a job, forced by tiny limits.

use kronvolve::internals::Tuning;
use kronvolve::internals::reference::Case;
use kronvolve::internals::reference::Task::*;
use kronvolve::{Error, Op, Options, Result, Schedule};

use crate::common::progress::assert_reports_and_cancels;
use crate::common::streaming::stream;
use crate::common::{Runner, assert_agree, cases, modulus, op, prime, random};
use crate::harness::{FUSED, Gpu, assert_ran, options, tuning};

/// An engine under a budget, which streams from files if its memory is limited too.
struct Limited {
    gpu: Gpu,
    budget: u64,
    memory: Option<u64>,
}

impl Limited {
    fn new(name: &str, options: Options, budget: u64, memory: Option<u64>) -> Self {
        let options = memory.into_iter().fold(options.gpu_memory(budget), Options::memory);
        Self { gpu: Gpu::new(name, options), budget, memory }
    }
}

impl Runner for Limited {
    fn name(&self) -> String {
        (&self.gpu).name()
    }

    fn answer(&self, case: &Case) -> Result<Vec<u64>> {
        let (found, stats) = self.gpu.measure(|engine| match self.memory {
            Some(memory) => stream(engine, case, memory),
            None => case.run(engine),
        });
        assert!(stats.peak_gpu_bytes <= self.budget, "{stats:?}");
        found.inspect(|_| assert_ran(&stats))
    }
}

#[test]
fn a_subset_convolution_streams_from_disk_through_a_small_gpu() {
    let limited = Limited::new("little of both memories", options(tuning()), 256 << 10, Some(256 << 10));
    assert_agree(
        &[limited],
        ["998244353", "2^64"].map(|name| Case::new(Convolve(Op::Subset), modulus(name), 1 << 16)),
    );
}

/// The jobs over subsets, which are cut in memory.
fn in_memory() -> impl Iterator<Item = Case> {
    [
        Case::new(Convolve(Op::Subset), prime(), 1 << 14),
        Case::new(Convolve(Op::Subset), modulus("2^64"), 1 << 12),
        Case::new(Exp, prime(), 1 << 13),
        Case::new(Project(3), prime(), 1 << 12),
        Case::new(Convolve(op("trunc:20")), prime(), 8000),
        Case::new(Transform(Op::Nega(1 << 15)), prime(), 1 << 15),
        Case::new(Log, modulus("1e9"), 1 << 12),
        Case::new(Power(Op::Subset, 3), prime(), 1 << 12),
        Case::new(SubsetSums(op("add:3")), prime(), 6561),
        Case::new(Convolve(Op::Poly), modulus("1e9+7"), 300).batch(70, 1),
        Case::new(Convolve(Op::Poly), prime(), 20_000),
        Case::new(Transform(Op::Add(1 << 16)), prime(), 1 << 16),
        Case::new(InverseTransform(Op::Add(1 << 15)), modulus(cases::GOLDILOCKS), 1 << 15),
    ]
    .into_iter()
    .chain(cases::splittable())
}

#[test]
fn every_kind_of_axis_agrees_past_one_binding() {
    let gpu = Gpu::new(
        "bindings just short of 32 KiB",
        options(Tuning { binding_bytes: Some((32 << 10) - 16), ..tuning() }),
    );
    assert_agree(&[&gpu], in_memory());
    let case = Case::new(Transform(Op::Xor), prime(), 1 << 16);
    assert!(gpu.stats(&case).dispatches > FUSED.stats(&case).dispatches);
}

#[test]
fn random_jobs_along_any_dimensions_agree_in_tiles() {
    let gpu = Gpu::new("bindings of 4 KiB", options(Tuning { binding_bytes: Some(4 << 10), ..tuning() }));
    // Only these have no NTT or ranked product that is too long for such a binding.
    let fits =
        |case: &Case| matches!(case.task, Transform(_) | InverseTransform(_) | Convolve(_)) && !case.wide;
    let is_cut = |case: &Case| case.lens[0] > 1024;
    let cases = (0..).map(|seed| random::shaped_case(seed, 12)).filter(fits).filter(is_cut);
    assert_agree(&[&gpu], cases.take(25));
}

fn transforms() -> impl Iterator<Item = Case> {
    cases::splittable().into_iter().filter(|case| matches!(case.task, Transform(_) | InverseTransform(_)))
}

#[test]
fn every_kind_of_axis_agrees_past_the_budget() {
    assert_agree(&[Limited::new("a budget of 256 KiB", options(tuning()), 256 << 10, None)], in_memory());
}

#[test]
fn every_kind_of_axis_agrees_past_the_budget_one_stage_at_a_time() {
    let options = options(tuning()).schedule(Schedule::PerStage);
    assert_agree(&[Limited::new("per-stage in 200 kB", options, 200_000, None)], transforms());
}

#[test]
fn every_kind_of_axis_agrees_in_narrow_grids_and_short_submissions() {
    let tuning = Tuning { max_groups: Some(7), submission_work: Some(1 << 17), ..tuning() };
    assert_agree(&[&Gpu::new("7 workgroups a dimension", options(tuning))], in_memory());
}

#[test]
fn every_kind_of_axis_streams_from_the_disk_through_a_smaller_gpu() {
    let limited = Limited::new("disk, then tiles", options(tuning()), 128 << 10, Some(192 << 10));
    assert_agree(
        &[limited],
        transforms().chain([Case::new(Convolve(Op::Xor), prime(), 1 << 15).batch(2, 1)]),
    );
}

#[test]
fn one_axis_longer_than_the_budget_is_refused_before_any_work() {
    let gpu = Gpu::new("a budget of 64 KiB", options(tuning()).gpu_memory(64 << 10));
    let (found, stats) =
        gpu.measure(|engine| Case::new(Transform(Op::Max(1 << 16)), prime(), 1 << 16).run(engine));
    assert!(matches!(found, Err(Error::TooLarge(_))) && stats.bytes_uploaded == 0);
}

#[test]
fn a_tiled_job_reports_progress_and_can_be_cancelled() {
    let case = Case::new(Transform(Op::Xor), prime(), 1 << 16);
    assert_reports_and_cancels(options(tuning()).gpu_memory(128 << 10), &case, |engine| case.run(engine));
}

#[test]
fn a_job_that_is_cancelled_while_it_waits_for_the_gpu_leaves_it_fit_for_the_next() {
    use std::ops::ControlFlow;
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    let slow = Case::new(Power(Op::Xor, u64::MAX), prime(), 1 << 18);
    let small = Case::new(Transform(Op::Xor), prime(), 1 << 8);
    for claimed_kind in [None, Some(kronvolve::internals::GpuKind::Integrated)] {
        let short_submissions = Tuning { claimed_kind, submission_work: Some(1 << 22), ..tuning() };
        let gpu = Gpu::new("cancelled", options(short_submissions).schedule(Schedule::PerStage));
        for stop in [0, 1, 3, 10, 30] {
            let reports = AtomicUsize::new(0);
            let breaks = move |_| match reports.fetch_add(1, Relaxed) == stop {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            };
            let (found, _) = gpu.measure(|engine| slow.run(&engine.on_progress(breaks)));
            assert!(matches!(found, Err(Error::Cancelled)), "at report {stop}");
            gpu.stats(&small);
        }
    }
}
