//! The greatest entries, reductions, slices and arithmetic entry by entry.

use kronvolve::internals::NumberType::{F32, F64, I32, I64};
use kronvolve::internals::reference::Task::*;
use kronvolve::internals::reference::{Case, Random, array_catalogue};
use kronvolve::{BigInt, Engine, Error, Job, Modulus, Op, Semiring, io};

use crate::common::arrays::{assert_right_at_the_extremes, edge_cases, random_case, top_of, tops_of_jobs};
use crate::common::{assert_agree, prime};
use crate::{Cpu, engine, options};

#[test]
fn every_kind_agrees_at_every_simd_level() {
    let cases = [6, 14].into_iter().flat_map(array_catalogue).chain(tops_of_jobs()).chain(edge_cases(70_000));
    assert_agree(&Cpu::every_level(&[1]), cases);
    Cpu::every_level(&[1]).iter().for_each(|cpu| assert_right_at_the_extremes(&cpu.engine));
}

#[test]
fn long_rows_and_long_batches_agree_on_several_threads() {
    let long_batch = Case::plain(Transform(Op::Xor), I32, 256).batch(5000, 1).top(2);
    assert_agree(
        &Cpu::every_level(&[3])[..1],
        edge_cases(usize::MAX).into_iter().rev().take(6).chain([long_batch]),
    );
}

#[test]
fn random_shapes_agree() {
    assert_agree(&Cpu::every_level(&[1])[..1], (0..600).map(|seed| random_case(seed, &[I32, I64, F32, F64])));
}

#[test]
fn an_index_past_the_low_part_of_a_record_is_kept_in_f32() {
    let mut values = vec![1f32; 3 << 20];
    (values[(3 << 20) - 1], values[1 << 20]) = (-9.0, 4.0);
    assert_eq!(top_of(&engine(), &values, 3), [((3 << 20) - 1, -9.0), (1 << 20, 4.0), (0, 1.0)]);
}

#[test]
fn a_batch_with_a_top_never_holds_its_whole_result() {
    let (job, bits) = (Job::walsh().batch(1 << 10).top(1), 100_000 << 10);
    let plan = Engine::with_options(options().threads(2)).plan::<i32>(&job, &[bits]).unwrap();
    assert_eq!(plan.shape(), [100_000, 1, 3]);
    assert!(plan.memory() < bits / 8 + (8 << 20), "{plan}");
}

#[test]
fn integers_past_64_bits_are_compared_by_their_values() {
    let huge = |times: i32| BigInt::from(times) << 100;
    let values = [huge(1), huge(-3), BigInt::from(5), huge(3), huge(-2), BigInt::from(-1)];
    let exact = |job: Job| engine().run_exact(&job, &[&values]).unwrap().iter().collect::<Vec<_>>();
    assert_eq!(exact(Job::maximum().batch(3)), [huge(1), huge(3)]);
    assert_eq!(exact(Job::minimum().along(&[2, 3], &[0])), [huge(1), huge(-3), BigInt::from(-1)]);
    assert_eq!(exact(Job::abs())[1], huge(3));
    assert_eq!(exact(Job::slice(3..5)), [huge(3), huge(-2)]);
    assert_eq!(exact(Job::sum(Modulus::NONE)), [huge(-1) + 4]);
    assert_eq!(exact(Job::slice(..).top(2)), [0.into(), 1.into(), huge(-3), 0.into(), 3.into(), huge(3)]);
    // The sums over subsets of each row of two.
    let top = exact(Job::transform(Op::Or, Modulus::NONE).batch(2).top(1));
    assert_eq!(
        top.chunks(3).map(|it| it[2].clone()).collect::<Vec<_>>(),
        [huge(-2), huge(3) + 5, huge(-2) - 1]
    );
}

#[test]
fn a_fraction_is_refused_even_where_the_top_would_leave_it_out() {
    let job = Job::inverse_transform(Op::Xor, Modulus::NONE).top(1);
    // The inverse is 100, 0.5, 0.5 and 0.
    let refusal = engine().run(&job, &[&[101i64, 100, 100, 99]]);
    assert!(matches!(refusal, Err(Error::Invalid(message)) if message.contains("fractions")));
}

#[test]
fn what_has_no_answer_is_refused_with_the_cause() {
    let or = |modulus| Job::transform(Op::Or, modulus);
    let residues = engine().run::<u32>(&or(prime()).top(1), &[&[1, 2]]).unwrap_err();
    assert!(residues.to_string().contains("exact integers"), "{residues}");
    let refusals = [
        (or(Modulus::NONE).semiring(Semiring::MinPlus).top(1), "semiring"),
        (Job::maximum().semiring(Semiring::MinPlus), "semiring"),
        (Job::slice(1..5), "1..5"),
        (Job::slice(..1).along(&[2, 2], &[0, 1]), "one dimension"),
    ];
    for (job, word) in refusals {
        let refusal = engine().run::<i32>(&job, &[&[1, 2, 3, 4]]).unwrap_err();
        assert!(refusal.to_string().contains(word), "{refusal}");
    }
    let mut three = [1, 2, 3];
    assert!(engine().run_in_place(&or(Modulus::NONE).top(1), &mut three, None).is_err());
    assert_eq!(three, [1, 2, 3]);
    assert_eq!(engine().run(&or(Modulus::NONE).top(0), &[&three]).unwrap(), []);
}

#[test]
fn files_give_what_memory_does_tile_by_tile() {
    let folder = tempfile::tempdir().unwrap();
    let [input, output] = ["a.i64", "out.txt"].map(|name| folder.path().join(name));
    let (none, random, len) = (Modulus::NONE, &mut Random(1), 1 << 16);
    let little = Engine::with_options(options().memory(96 << 10));
    let jobs = [
        Job::transform(Op::Xor, none).top(5),
        Job::transform(Op::Or, none).batch(64).top(2),
        Job::slice(7..).top(300),
        Job::sum(none),
        Job::maximum().along(&[len / 4, 4], &[0]),
    ];
    // The sums of the second values pass 64 bits.
    for shift in [40, 3] {
        let values: Vec<i64> = (0..len).map(|_| random.word() as i64 >> shift).collect();
        io::write(&input, &values, none, &io::WriteOptions::new()).unwrap();
        for job in &jobs {
            little.run_files(job, &[&input], Some(&output), false).unwrap();
            let text = std::fs::read_to_string(&output).unwrap();
            let found: Vec<BigInt> = text.split_whitespace().map(|word| word.parse().unwrap()).collect();
            let whole = engine().run_exact(job, &[&values]).unwrap();
            let mut expected: Vec<BigInt> = whole.iter().collect();
            if whole.dimensions().last() == Some(&3) {
                expected = expected.chunks(3).flat_map(|record| record[1..].to_vec()).collect();
            }
            assert!(found == expected, "{job:?}");
        }
    }
}
