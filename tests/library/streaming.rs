//! Jobs that pass through the disk.

use std::cell::Cell;

use kronvolve::internals::reference::Task::*;
use kronvolve::internals::reference::{Case, catalogue};
use kronvolve::{Engine, Error, Job, Modulus, Op, Order, Result, Semiring, io};

use crate::common::progress::assert_reports_and_cancels;
use crate::common::streaming::{Files, stream};
use crate::common::{Runner, assert_agree, cases, modulus, prime, random};
use crate::{engine, options};

/// A limit in bytes, or none.
struct Memory(Option<u64>);

impl Runner for Memory {
    fn name(&self) -> String {
        format!("files with memory {:?}", self.0)
    }

    fn answer(&self, case: &Case) -> Result<Vec<u64>> {
        match self.0 {
            Some(memory) => stream(&Engine::with_options(options().memory(memory)), case, memory),
            None => Files::new(case).run(&engine()),
        }
    }
}

/// The least memory, among powers of two, in which a job is not refused. It counts the jobs that this cuts into passes.
#[derive(Default)]
struct Tightest(Cell<usize>);

impl Runner for Tightest {
    fn name(&self) -> String {
        "files with the least memory".into()
    }

    fn answer(&self, case: &Case) -> Result<Vec<u64>> {
        let files = Files::new(case);
        let engines = (10..30).map(|bits| Engine::with_options(options().memory(1 << bits)));
        let mut planned = engines.map(|engine| (files.plan(&engine), engine));
        let (plan, engine) = planned.find(|(plan, _)| !matches!(plan, Err(Error::TooLarge(_)))).unwrap();
        self.0.set(self.0.get() + usize::from(plan?.disk_passes() > 1));
        files.run(&engine)
    }
}

fn streams(case: &Case) -> bool {
    case.job().can_stream()
}

#[test]
fn random_jobs_stream_in_the_least_memory() {
    let tightest = [Tightest::default()];
    let cases = (0..150).flat_map(|seed| [random::shaped_case(seed, 12), random::case(seed, 12)]);
    assert_agree(&tightest, cases.filter(streams));
    assert!(tightest[0].0.get() > 80, "only {} were cut", tightest[0].0.get());
}

#[test]
fn a_tile_may_hold_half_of_each_wide_entry() {
    let case =
        |bits: u32| Case::new(InverseTransform(Op::Or), modulus("2^64"), 1 << bits).order(Order::Reversed);
    assert_agree(&[Tightest::default()], (5..=12).map(case));
}

#[test]
fn every_kind_of_axis_streams_in_little_memory() {
    assert_agree(&[Memory(Some(128 << 10)), Memory(Some(48 << 10))], cases::splittable());
}

#[test]
fn transforms_products_and_powers_run_from_files_that_fit() {
    assert_agree(&[Memory(None)], catalogue(8).into_iter().chain(cases::batches(6, 3)).filter(streams));
}

#[test]
fn a_job_of_three_or_more_passes_agrees() {
    let case = Case::new(Convolve(Op::Xor), prime(), 1 << 20);
    let plan = Files::new(&case).plan(&Engine::with_options(options().memory(64 << 10))).unwrap();
    assert!(plan.disk_passes() >= 3, "{plan}");
    assert_agree(&[Memory(Some(64 << 10))], [case]);
}

#[test]
fn a_subset_convolution_streams_under_any_modulus_and_reads_each_input_once() {
    for name in ["998244353", "1000000000", "2^32", "2^61-1", "2^64"] {
        let alone = Case::new(Convolve(Op::Subset), modulus(name), 1 << 16);
        let padded_rows = Case::new(Convolve(Op::Subset), modulus(name), (1 << 16) - 5).batch(2, 1);
        let memory = if alone.wide { 8 << 16 } else { 4 << 16 };
        for case in [&alone, &padded_rows] {
            let plan = Files::new(case).plan(&Engine::with_options(options().memory(memory))).unwrap();
            assert!(plan.to_string().contains("A is read 1 time; B is read 1 time"), "{plan}");
        }
        assert_agree(&[Memory(Some(memory))], [alone, padded_rows]);
    }
}

#[test]
fn a_subset_convolution_streams_on_integers_on_floats_and_in_a_semiring() {
    let folder = tempfile::tempdir().unwrap();
    let [first, second, output] = ["a.i32", "b.i32", "out.f64"].map(|name| folder.path().join(name));
    let len = 1usize << 14;
    let [a, b] =
        [7919, 104_729].map(|step| (0..len).map(|at| (at * step % 2003) as i32 - 1000).collect::<Vec<_>>());
    std::fs::write(&first, bytemuck::cast_slice(&a)).unwrap();
    std::fs::write(&second, bytemuck::cast_slice(&b)).unwrap();
    let splits = |set: usize| {
        let parts = std::iter::successors(Some(set), move |&part| (part > 0).then(|| (part - 1) & set));
        parts.map(|part| (f64::from(a[part]), f64::from(b[set ^ part]))).collect::<Vec<_>>()
    };
    let sums: Vec<f64> = (0..len).map(|set| splits(set).iter().map(|(x, y)| x * y).sum()).collect();
    let least = |set| splits(set).iter().map(|(x, y)| x + y).fold(f64::INFINITY, f64::min);

    let (small, inputs) = (Engine::with_options(options().memory(256 << 10)), [&*first, &*second]);
    let plain = Job::convolve(Op::Subset, Modulus::NONE);
    for (job, expected) in
        [(plain.clone(), sums), (plain.semiring(Semiring::MinPlus), (0..len).map(least).collect())]
    {
        assert!(small.plan_files_as::<f64>(&job, &inputs).unwrap().disk_passes() > 1);
        for run in [Engine::run_files_as::<i64>, Engine::run_files_as::<f64>] {
            run(&small, &job, &inputs, Some(&output)).unwrap();
            let found = io::read::<f64>(&output, Modulus::NONE, &io::ReadOptions::new()).unwrap();
            assert!(found.to_vec() == expected, "{job}");
            std::fs::remove_file(&output).unwrap();
        }
    }
}

#[test]
fn a_job_that_cannot_be_cut_is_refused_and_leaves_the_output() {
    let engine = Engine::with_options(options().memory(64 << 10));
    for task in [Transform(Op::Max(1 << 16)), Exp] {
        let case = Case::new(task, prime(), 1 << 16);
        assert!(matches!(Files::new(&case).run(&engine), Err(Error::TooLarge(_))), "{case}");
    }
}

#[test]
fn a_streamed_job_reports_progress_and_can_be_cancelled() {
    let case = Case::new(Convolve(Op::Xor), prime(), 1 << 17);
    assert_reports_and_cancels(options().memory(128 << 10), &case, |engine| Files::new(&case).run(engine));
}

#[test]
fn a_single_row_serves_for_the_rows_of_a_table_on_either_side() {
    let folder = tempfile::tempdir().unwrap();
    let [row, table, output] = ["row.npy", "table.npy", "out.txt"].map(|name| folder.path().join(name));
    io::write(&row, &[10u32, 1], prime(), &io::WriteOptions::new()).unwrap();
    io::write(&table, &[1u32, 2, 3, 4], prime(), &io::WriteOptions::new().row_len(2)).unwrap();
    let cases = [
        (Job::convolve(Op::Poly, prime()), "10 21 2\n30 43 4\n"),
        (Job::convolve(Op::Xor, prime()), "12 21\n34 43\n"),
        (Job::multiply(prime()), "10 2\n30 4\n"),
    ];
    for (job, expected) in cases {
        for inputs in [[&*row, &*table], [&*table, &*row]] {
            assert_eq!(engine().plan_files(&job, &inputs).unwrap().rows(), 2);
            engine().run_files(&job, &inputs, Some(&output), false).unwrap();
            assert_eq!(std::fs::read_to_string(&output).unwrap(), expected, "{job} {inputs:?}");
        }
    }
}
