//! Exact integers, against their definitions.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use kronvolve::{BigInt, Engine, Error, Job, Matrix, Modulus, Op, io};

use crate::common::integers::{Fixed, IntegerCase, around_edges, slices};
use crate::common::{definitions, op};
use crate::{engine, options};

const NONE: Modulus = Modulus::NONE;

fn big(values: &[i128]) -> Vec<BigInt> {
    values.iter().map(|&value| value.into()).collect()
}

fn exact(job: Job, inputs: &[&[i128]]) -> kronvolve::Result<Vec<BigInt>> {
    let inputs: Vec<Vec<BigInt>> = inputs.iter().map(|input| big(input)).collect();
    Ok(engine().run_exact(&job, &slices(&inputs))?.iter().collect())
}

#[track_caller]
fn assert_invalid<T: std::fmt::Debug>(outcome: kronvolve::Result<T>, words: &str) {
    assert!(matches!(&outcome, Err(Error::Invalid(message)) if message.contains(words)), "{outcome:?}");
}

/// A convolution's transforms take up to 3 more bits, and a prime has 30.
#[test]
fn answers_on_both_sides_of_every_edge_are_exact_or_an_overflow() {
    let engine = engine();
    for case in around_edges(&[28, 29, 30, 31, 32, 59, 60, 61, 63, 64, 89, 119, 127]) {
        case.assert_in_memory(&engine);
        case.assert_in_memory_as::<u32>(&engine);
        case.assert_in_memory_as::<u64>(&engine);
    }
}

#[test]
fn any_one_of_many_short_rows_can_overflow() {
    let (engine, rows) = (engine(), 40);
    for (row_len, large_row) in [2, 8, 256, 512].into_iter().flat_map(|len| [0, 17, 39].map(|row| (len, row)))
    {
        let job = Job::transform(Op::Or, NONE).batch(row_len);
        let mut values = vec![1; rows * row_len];
        values[large_row * row_len..][..row_len].fill(i32::MAX / row_len as i32 + 1);
        assert!(matches!(engine.run_in_place(&job, &mut values, None), Err(Error::Overflow(_))));
    }
}

#[test]
fn the_threads_that_survey_a_long_input_add_up_their_parts() {
    let engine = Engine::with_options(options().threads(3));
    let whole = Job::transform(Op::Or, NONE);
    for (job, row_len) in [(whole.clone(), 1 << 20), (whole.batch(1 << 18), 1 << 18)] {
        let largest = i32::MAX / row_len;
        let mut values = vec![largest; 1 << 20];
        engine.run_in_place(&job, &mut values, None).unwrap();
        assert_eq!(values.last(), Some(&(largest * row_len)));

        values.fill(largest);
        values[(1 << 20) - 1] += row_len;
        assert!(matches!(engine.run_in_place(&job, &mut values, None), Err(Error::Overflow(_))));
    }
}

fn assert_prepared<N: Fixed>(case: &IntegerCase) {
    let lens: Vec<u64> = case.inputs.iter().map(|input| input.len() as u64).collect();
    let prepared = engine().prepare::<N>(&case.job, &lens).unwrap();
    case.assert_as::<N>(|inputs| {
        let mut output = vec![inputs[0][1]; prepared.output_len()];
        let outcome = prepared.run_into(&slices(&inputs), &mut output);
        assert!(outcome.is_ok() || output.iter().all(|&entry| entry == inputs[0][1]));
        outcome.map(|()| output)
    });
    if case.is_in_place() {
        case.assert_as::<N>(|mut inputs| {
            let mut a = inputs.remove(0);
            prepared.run_in_place(&mut a, inputs.first_mut().map(Vec::as_mut_slice)).map(|()| a)
        });
    }
}

#[test]
fn a_prepared_job_takes_small_and_large_values() {
    for case in around_edges(&[31, 63]) {
        assert_prepared::<i32>(&case);
        assert_prepared::<i64>(&case);
    }
}

fn save(folder: &Path, inputs: &[Vec<i64>]) -> Vec<PathBuf> {
    let save_one = |(input, name): (&Vec<i64>, &str)| {
        std::fs::write(folder.join(name), bytemuck::cast_slice(input)).unwrap();
        folder.join(name)
    };
    inputs.iter().zip(["a.i64", "b.i64"]).map(save_one).collect()
}

#[test]
fn answers_on_both_sides_of_an_edge_stream_to_files() {
    let (folder, engine) = (tempfile::tempdir().unwrap(), engine());
    let [text, array] = ["out.txt", "out.npy"].map(|name| folder.path().join(name));
    for case in around_edges(&[31, 63]).into_iter().filter(|case| case.job.can_stream()) {
        case.assert_as::<i64>(|inputs| {
            let paths = save(folder.path(), &inputs);
            let paths: Vec<&Path> = paths.iter().map(PathBuf::as_path).collect();
            engine.run_files(&case.job, &paths, Some(&text), false).unwrap();
            let found = io::read_integers(&text, &io::ReadOptions::new()).unwrap();
            assert!(found.iter().eq(case.expected.clone()), "{found:?} for {case:?}");
            engine.run_files(&case.job, &paths, Some(&array), false)?;
            Ok(io::read::<i64>(&array, NONE, &io::ReadOptions::new())?.to_vec())
        });
    }
}

#[test]
fn large_integers_stream_in_little_memory_and_fractions_leave_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let (small, output) = (Engine::with_options(options().memory(64 << 10)), folder.path().join("out.txt"));
    let paths = save(folder.path(), &[vec![i64::MIN; 1 << 15]]);
    small.run_files(&Job::transform(Op::Or, NONE), &[&paths[0]], Some(&output), false).unwrap();
    let sums = (0..1u32 << 15).map(|set| BigInt::from(i64::MIN) << set.count_ones());
    assert!(io::read_integers(&output, &io::ReadOptions::new()).unwrap().iter().eq(sums));

    std::fs::remove_file(&output).unwrap();
    let paths = save(folder.path(), &[(0..1 << 15).collect()]);
    assert_invalid(
        small.run_files(&Job::inverse_transform(Op::Xor, NONE), &[&paths[0]], Some(&output), false),
        "fractions",
    );
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn answers_that_a_modulus_would_disguise_are_right() {
    assert_eq!(
        exact(Job::power(Op::Poly, 2, NONE), &[&[314_159_265]]).unwrap(),
        big(&[98_696_043_785_340_225])
    );
    assert_eq!(exact(Job::convolve(Op::Poly, NONE), &[&[2], &[1 << 62]]).unwrap(), big(&[1 << 63]));
    assert_eq!(
        exact(Job::inverse_transform(Op::Xor, NONE), &[&[10, -2, -4, 0]]).unwrap(),
        big(&[1, 2, 3, 4])
    );
    assert_eq!(engine().subset_sums::<i64>(Op::Xor, &[40, 2], NONE).unwrap(), [1 << 41; 2]);
}

#[test]
fn fractions_are_refused_and_leave_the_slice_as_it_was() {
    let doubling = Op::Matrix(Matrix::new(2, [2, 0, 0, 1]).unwrap());
    for op in [Op::Xor, op("or,xor"), doubling] {
        for before in [[1, 2, 3, 5], [1 << 29, -(1 << 29), 1 << 28, 7], [i32::MAX, i32::MIN, i32::MAX, 1]] {
            let (mut narrow, mut wide) = (before.map(|it| it | 1), before.map(|it| i64::from(it | 1)));
            (narrow[2], wide[2]) = (narrow[2] - 1, wide[2] - 1);
            let kept = (narrow, wide);
            assert_invalid(engine().inverse_transform(op.clone(), &mut narrow, NONE), "f64");
            assert_invalid(engine().inverse_transform(op.clone(), &mut wide, NONE), "f64");
            assert_eq!((narrow, wide), kept);
        }
    }
}

#[test]
fn a_matrix_is_singular_only_if_its_determinant_is_zero() {
    // The first primes that are tried divide this determinant, and floats cannot invert the second matrix.
    let (primes, large): (i64, i64) = (1_073_741_789 * 1_073_741_783, 1 << 60);
    for entries in [[primes, 0, 0, 1], [large, large + 1, large - 1, large]] {
        let op = Op::Matrix(Matrix::new(2, entries).unwrap());
        let (a, job) = (big(&[5, -7, 1, 2]), Job::inverse_transform(op.clone(), NONE));
        assert!(engine().run_exact(&job, &[&definitions::transform(&op, &a)]).unwrap().iter().eq(a));
    }
    let singular = Op::Matrix(Matrix::new(2, [2, 4, 3, 6]).unwrap());
    assert_invalid(exact(Job::power(singular, 2, NONE), &[&[1, 1]]), "no inverse");
}

#[test]
fn jobs_that_have_no_answer_over_the_integers_say_why() {
    assert_invalid(exact(Job::transform(Op::Add(3), NONE), &[&[1, 2, 3]]), "root of unity");
    assert_invalid(exact(Job::inverse(NONE), &[&[2, 1]]), "1 or -1");
    assert_invalid(exact(Job::exp(NONE), &[&[1 << 64, 1]]), "A[0] = 0");
    assert_invalid(exact(Job::log(NONE).batch(2), &[&[1, 5, 1 + (1 << 32), 5]]), "row 2");
    assert_invalid(exact(Job::subset_sums(Op::Xor, NONE), &[&[1, -1]]), "0 or more");
    assert_invalid(exact(Job::multiply(NONE), &[&[1]]), "2 array");
    assert_invalid(exact(Job::multiply(crate::common::prime()), &[&[1], &[1]]), "NONE");
}

#[test]
fn a_huge_exponent_is_refused_by_its_bound_unless_the_answer_stays_small() {
    let limited = Engine::with_options(options().memory(1 << 20));
    for (engine, job) in [
        (engine(), Job::power(Op::Xor, 10u64.pow(18), NONE)),
        (limited, Job::power(Op::Xor, 10_000_000, NONE)),
    ] {
        let refusal = engine.run_exact(&job, &[&[1, 2]]);
        assert!(
            matches!(&refusal, Err(Error::TooLarge(message)) if message.contains(" bits")),
            "{refusal:?}"
        );
    }
    assert_eq!(exact(Job::power(Op::Xor, u64::MAX, NONE), &[&[0, -1]]).unwrap(), big(&[0, -1]));
    // (1 + 2x + 3y)^e has the terms 1, 2e, 3e and 6e(e - 1).
    let e = 10i128.pow(18);
    let power = exact(Job::power(Op::Subset, e as u64, NONE), &[&[1, 2, 3, 0]]).unwrap();
    assert_eq!(power, big(&[1, 2 * e, 3 * e, 6 * e * (e - 1)]));
}

#[test]
fn huge_entries_go_through_thousands_of_primes() {
    let [a, b] =
        [3, -7].map(|base| vec![BigInt::from(base).pow(20_001), 5.into(), BigInt::from(base).pow(300)]);
    let product = engine().run_exact(&Job::convolve(Op::Poly, NONE), &[&a, &b]).unwrap();
    assert!(product.iter().eq(definitions::convolve(&Op::Poly, &a, &b)));
}

#[test]
fn progress_runs_once_through_all_the_primes() {
    let reports = Arc::new(Mutex::new(Vec::new()));
    let heard = reports.clone();
    let engine = Engine::with_options(options().on_progress(move |done| {
        heard.lock().unwrap().push(done);
        ControlFlow::Continue(())
    }));
    engine.run_exact(&Job::power(Op::Xor, 100, NONE), &[&[1, 2]]).unwrap();
    let reports = reports.lock().unwrap();
    assert!(
        reports.len() > 6 && reports.is_sorted() && reports[0] < 0.5 && reports.ends_with(&[1.0]),
        "{reports:?}"
    );
}

/// The method of a job, as its plan prints it, and its answer.
fn explained(job: &Job, inputs: &[Vec<BigInt>]) -> (String, kronvolve::Result<Vec<BigInt>>) {
    let printed = Arc::new(Mutex::new(String::new()));
    let kept = printed.clone();
    let engine =
        Engine::with_options(options().on_plan(move |plan| *kept.lock().unwrap() = plan.to_string()));
    let answer = engine.run_exact(job, &slices(inputs)).map(|answer| answer.iter().collect());
    (printed.lock().unwrap().clone(), answer)
}

#[test]
fn long_answers_on_both_sides_of_an_edge_are_exact() {
    let engine = engine();
    around_edges(&[255, 1600]).iter().for_each(|case| case.assert_in_memory(&engine));
}

#[test]
fn long_integers_go_by_limbs_in_any_shape() {
    // All ones fill every limb, so that the bounds are tight.
    let long = |len: u32, bits: u32| -> Vec<BigInt> {
        let full = |index: u32| -> BigInt { (BigInt::from(1) << (bits - index / 4)) - 1 };
        (0..len).map(|index| if index % 5 == 4 { -full(index) / 3 } else { full(index) }).collect()
    };
    let (a, b) = (long(12, 3000), long(4, 70));
    let by_rows =
        |op: Op| a.chunks(4).flat_map(|row| definitions::convolve(&op, row, &b)).collect::<Vec<_>>();
    let pairs: Vec<BigInt> = (0..4).map(|column| &a[column] + &a[4 + column] + &a[8 + column]).collect();
    let padded = definitions::transform(&Op::Xor, &[&a[..], &vec![BigInt::ZERO; 4]].concat());
    let cases = [
        (Job::transform(Op::Xor, NONE), vec![a.clone()], padded.clone()),
        (Job::transform(Op::Xor, NONE).top(1), vec![a.clone()], vec![0.into(), 0.into(), padded[0].clone()]),
        (Job::sum(NONE).along(&[3, 4], &[-2]), vec![a.clone()], pairs),
        (Job::convolve(Op::Poly, NONE).batch(4), vec![a.clone(), b.clone()], by_rows(Op::Poly)),
        (
            Job::convolve(Op::Subset, NONE).along_of(&[3, 4], &[4], &[1]),
            vec![a.clone(), b.clone()],
            by_rows(Op::Subset),
        ),
        (Job::power(op("nega:12"), 2, NONE), vec![a.clone()], definitions::power(&op("nega:12"), &a, 2)),
    ];
    for (job, inputs, expected) in cases {
        let (method, answer) = explained(&job, &inputs);
        assert!(method.contains("limbs"), "{job}: {method}");
        assert!(answer.unwrap() == expected, "{job}");
    }
    let mut spectrum = padded;
    spectrum[5] += 8;
    assert_invalid(explained(&Job::inverse_transform(Op::Xor, NONE), &[spectrum]).1, "fractions");
}
