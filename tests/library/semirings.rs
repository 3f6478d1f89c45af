//! Jobs in the semirings, on the CPU.

use kronvolve::internals::NumberType::{F32, F64, I32, I64};
use kronvolve::internals::reference::Task::*;
use kronvolve::internals::reference::{Case, InSemiring, Random, semiring_catalogue};
use kronvolve::{Engine, Error, Job, Modulus, Op, Semiring};

use crate::common::integers::slices;
use crate::common::progress::assert_reports_and_cancels;
use crate::common::semirings::*;
use crate::common::{assert_agree, op, prime};
use crate::{Cpu, engine, options};

const NONE: Modulus = Modulus::NONE;

fn convolution(semiring: Semiring) -> Job {
    Job::convolve(Op::Subset, NONE).semiring(semiring)
}

#[test]
fn every_size_agrees_at_every_simd_level_and_so_do_ties() {
    let of_domain = |(semiring, number)| {
        let sizes = move |task: kronvolve::internals::reference::Task| {
            (0..=12).map(move |bits| Case::in_semiring(task.clone(), semiring, number, 1 << bits))
        };
        tasks()
            .flat_map(sizes)
            .chain(tasks().map(move |it| Case { seed: None, ..Case::in_semiring(it, semiring, number, 256) }))
    };
    assert_agree(&Cpu::every_level(&[1]), domains().flat_map(of_domain));
}

#[test]
fn batches_padding_and_other_dimensions_agree() {
    assert_agree(&Cpu::every_level(&[1]), domains().flat_map(in_every_shape));
}

#[test]
fn long_rows_agree_on_any_number_of_threads() {
    let longest = [(Convolve(Op::Subset), I64), (Tree, I32), (Exp, F32)]
        .map(|(task, number)| Case::in_semiring(task, Semiring::MaxPlus, number, 1 << 17));
    let zetas =
        domains().map(|(semiring, number)| Case::in_semiring(Transform(Op::And), semiring, number, 1 << 18));
    assert_agree(&Cpu::every_level(&[1, 3]), semiring_catalogue(14).into_iter().chain(longest).chain(zetas));
}

#[test]
fn the_largest_blocks_agree_with_a_sum_over_each_of_some_sets() {
    let (mut random, len) = (Random(1), 1usize << 21);
    let [a, b]: [Vec<i32>; 2] = [(); 2].map(|()| (0..len).map(|_| random.below(1 << 28) as i32).collect());
    let found = engine().run(&convolution(Semiring::MinPlus), &[&a, &b]).unwrap();
    for set in (0..200).map(|_| (random.word() | random.word()) as usize % len).chain([len - 1]) {
        let parts = std::iter::successors(Some(set), |&part| (part > 0).then(|| (part - 1) & set));
        assert_eq!(Some(found[set]), parts.map(|part| a[part] + b[set ^ part]).min(), "{set}");
    }
}

#[test]
fn tables_that_are_nearly_all_the_zero_agree() {
    let (definition, mut random) = (InSemiring(Semiring::MinPlus), Random(2));
    // Runs of elements, as in a chain of joins, and a few sets at random.
    let is_run = |set: u64| set > 0 && ((set >> set.trailing_zeros()) + 1).is_power_of_two();
    let mut entry =
        |set| if is_run(set) || random.below(3000) == 0 { random.below(99) as f64 } else { f64::INFINITY };
    let [a, b]: [Vec<f64>; 2] = [(); 2].map(|()| (0..1 << 16).map(&mut entry).collect());
    let [product, partitions, trees] = [definition.convolve(&a, &b), definition.exp(&a), definition.tree(&a)];
    for Cpu { engine, name } in Cpu::every_level(&[2]) {
        assert!(engine.run(&convolution(Semiring::MinPlus), &[&a, &b]).unwrap() == product, "{name}");
        assert!(
            engine.run(&Job::exp(NONE).semiring(Semiring::MinPlus), &[&a]).unwrap() == partitions,
            "{name}"
        );
        assert!(engine.run(&Job::tree().semiring(Semiring::MinPlus), &[&a]).unwrap() == trees, "{name}");
    }
}

#[test]
fn integers_near_overflow_are_exact_or_refused() {
    for (Cpu { engine, .. }, semiring) in
        Cpu::every_level(&[1]).iter().flat_map(|cpu| CHOOSING.map(|it| (cpu, it)))
    {
        assert_exact_or_overflow::<i32>(semiring, &|job, inputs| engine.run(job, &slices(inputs)));
        assert_exact_or_overflow::<i64>(semiring, &|job, inputs| engine.run(job, &slices(inputs)));
    }
}

#[test]
fn small_values_in_i64_take_narrow_copies_only_if_there_is_room_and_they_fit() {
    let (job, len) = (convolution(Semiring::MaxMin), 1 << 20);
    // The three arrays take 24 MiB, and their copies would take 12 more.
    let tight = 30 << 20;
    let edge = i64::from(i32::MAX);
    for (value, memory, number) in
        [(edge - 1, 1 << 30, "i32"), (edge, 1 << 30, "i64"), (-edge - 1, 1 << 30, "i64"), (5, tight, "i64")]
    {
        // With the one at the empty set and the zero elsewhere, B leaves A as it is.
        let a: Vec<i64> = [value, i64::MAX, -3, i64::MIN].repeat(len / 4);
        let b: Vec<i64> = (0..len).map(|set| if set == 0 { i64::MAX } else { i64::MIN }).collect();
        let (sender, plans) = std::sync::mpsc::channel();
        let engine = Engine::with_options(
            options().threads(1).memory(memory).on_plan(move |plan| sender.send(plan.to_string()).unwrap()),
        );
        assert!(engine.run(&job, &[&a, &b]).unwrap() == a);
        assert!(plans.recv().unwrap().contains(&format!("in {number} under")), "{value} in {memory} bytes");
    }
}

#[test]
fn a_prepared_job_takes_any_values_and_a_refusal_leaves_its_input() {
    assert_exact_or_overflow::<i32>(Semiring::MinPlus, &|job, inputs| {
        let prepared = engine().prepare::<i32>(job, &vec![64; inputs.len()])?;
        let (mut a, mut b) = (inputs[0].clone(), inputs.get(1).cloned());
        let outcome = prepared.run_in_place(&mut a, b.as_deref_mut());
        assert!(outcome.is_ok() || a == inputs[0]);
        outcome.map(|()| a)
    });
    let prepared = engine().prepare::<f32>(&convolution(Semiring::MaxMin), &[2, 2]).unwrap();
    let mut output = [0.0; 2];
    prepared.run_into(&[&[5.0, 1.0], &[4.0, 3.0]], &mut output).unwrap();
    assert_eq!(output, [4.0, 3.0]);
    assert!(prepared.run_into(&[&[5.0, f32::NAN], &[4.0, 3.0]], &mut output).is_err());
}

#[test]
fn floats_of_any_size_neither_underflow_nor_lose_the_zero() {
    for cpu in Cpu::every_level(&[1]) {
        assert_logarithms_lie_any_distance_apart::<f32>(&cpu.engine, 1e37);
        assert_logarithms_lie_any_distance_apart::<f64>(&cpu.engine, 1e306);
        assert_float_totals_overflow(&cpu.engine);
    }
}

#[test]
fn a_power_takes_any_exponent() {
    let power = |exponent, a: [i64; 4]| {
        engine().run(&Job::power(Op::Subset, exponent, NONE).semiring(Semiring::MinPlus), &[&a])
    };
    assert_eq!(power(0, [1, 2, 3, 9]).unwrap(), [0, i64::MAX, i64::MAX, i64::MAX]);
    assert_eq!(power(1, [1, 2, 3, 9]).unwrap(), [1, 2, 3, 9]);
    assert_eq!(power(u64::MAX, [0, 2, 3, 9]).unwrap(), [0, 2, 3, 5]);
    assert_eq!(power(1 << 60, [1, 2, 3, 9]).unwrap(), [0, 1, 2, 3].map(|more| (1 << 60) + more));
    assert!(matches!(power(1 << 63, [1, 2, 3, 9]), Err(Error::Overflow(_))));
}

#[test]
fn a_zeta_transform_streams_through_the_disk() {
    let folder = tempfile::tempdir().unwrap();
    let [input, output] = ["a.i32", "out.f64"].map(|name| folder.path().join(name));
    // Only the single elements are allowed, and each costs its place. The file ends before the last set.
    let costs: Vec<i32> =
        (0..65_000u32).map(|set| if set.is_power_of_two() { set.ilog2() as i32 } else { i32::MAX }).collect();
    std::fs::write(&input, bytemuck::cast_slice(&costs)).unwrap();
    let least = |set: u32| if set == 0 { f64::INFINITY } else { set.trailing_zeros().into() };
    let expected: Vec<f64> = (0..65_000).map(least).collect();

    let (small, job) = (
        Engine::with_options(options().memory(64 << 10)),
        Job::transform(Op::Or, NONE).semiring(Semiring::MinPlus),
    );
    assert!(small.plan_files(&job, &[&input]).unwrap().disk_passes() > 1);
    small.run_files(&job, &[&input], Some(&output), false).unwrap();
    assert!(std::fs::read(&output).unwrap() == bytemuck::cast_slice::<f64, u8>(&expected));
    std::fs::remove_file(&output).unwrap();
    small.run_files_as::<f32>(&job, &[&input], Some(&output)).unwrap();
    assert!(std::fs::read(&output).unwrap() == bytemuck::cast_slice::<f64, u8>(&expected));
}

#[test]
fn a_direct_sum_reports_its_progress_and_can_be_cancelled() {
    for task in [Convolve(Op::Subset), Exp, Tree] {
        let case = Case::in_semiring(task, Semiring::MinMax, F64, 1 << 17);
        assert_reports_and_cancels(options().threads(1), &case, |engine| case.run(engine));
    }
}

#[test]
fn memory_is_the_inputs_the_result_two_more_arrays_and_a_little_for_each_thread() {
    let (engine, len) = (Engine::with_options(options().threads(4)), 1u64 << 26);
    let in_semiring =
        direct_sums().map(|task| Case::in_semiring(task, Semiring::LogSumExp, F64, len as usize));
    let on_floats = direct_sums().into_iter().chain([
        Log,
        Inverse,
        Power(Op::Subset, 1000),
        Compose(vec![1; 40]),
        Project(40),
    ]);
    for case in in_semiring.into_iter().chain(on_floats.map(|task| Case::plain(task, F64, len as usize))) {
        let plan = engine.plan::<f64>(&case.job(), &case.input_lens()).unwrap();
        assert!(plan.memory() <= (case.task.inputs() as u64 + 3) * 8 * len + 4 * (4 << 20), "{plan}");
    }
}

#[test]
fn each_refusal_names_its_cause() {
    let (engine, least) = (engine(), Semiring::MinPlus);
    let zeta = Job::transform(Op::Or, NONE).semiring(least);
    let refusals = [
        (engine.run(&Job::transform(Op::Xor, NONE).semiring(least), &[&[1.0]]).err(), "semiring"),
        (engine.run(&Job::inverse_transform(Op::Or, NONE).semiring(least), &[&[1.0]]).err(), "semiring"),
        (engine.run(&Job::convolve(op("max:3"), NONE).semiring(least), &[&[1.0], &[1.0]]).err(), "semiring"),
        (engine.run(&Job::log(NONE).semiring(least), &[&[1.0]]).err(), "semiring"),
        (engine.run(&Job::tree(), &[&[1i64]]).err(), "semiring"),
        (engine.run(&Job::exp(prime()).semiring(least), &[&[1u32]]).err(), "residues"),
        (engine.run(&zeta, &[&[1u32]]).err(), "signed"),
        (engine.run(&zeta.clone().semiring(Semiring::LogSumExp), &[&[1i64]]).err(), "fractions"),
        (engine.run(&zeta, &[&[1.0, f64::NEG_INFINITY]]).err(), "-inf"),
        (engine.run(&zeta, &[&[1, i32::MIN]]).err(), "-inf"),
        (engine.run(&zeta, &[&[1.0, f32::NAN]]).err(), "NaN"),
        (engine.run_exact(&zeta, &[&[1]]).err(), "semiring"),
        (engine.plan::<f32>(&convolution(least), &[(1 << 32) + 1; 2]).err(), "2^32"),
        (engine.plan::<f32>(&Job::log(NONE), &[1 << 33]).err(), "2^32"),
        ("tropical".parse::<Semiring>().err(), "min-plus"),
    ];
    for (error, word) in refusals {
        assert!(error.as_ref().is_some_and(|it| it.to_string().contains(word)), "{word}: {error:?}");
    }
}
