//! Resident integers stay exact, and are looked at where they are.

use kronvolve::internals::NumberType;
use kronvolve::{Engine, Error, Job, Modulus, Op, Resident, Result};

use crate::harness::{FUSED, Gpu, assert_ran, options, tuning};

const LEN: usize = 1 << 12;

/// The bytes of the few words that tell a bound or a divisibility.
const FEW_WORDS: u64 = 128;

fn small_values() -> Vec<i64> {
    (0..LEN as i64).map(|index| index * index % 201 - 100).collect()
}

fn forward() -> Job {
    Job::transform(Op::Xor, Modulus::NONE)
}

fn inverse() -> Job {
    Job::inverse_transform(Op::Xor, Modulus::NONE)
}

fn entry(engine: &Engine, array: &Resident<i64>, index: usize) -> Result<i64> {
    Ok(engine.run_resident(&Job::slice(index..=index), &[array])?.download()?[0])
}

#[test]
fn round_trips_download_no_array_however_loose_the_carried_bound_gets() {
    let values = small_values();
    let (found, stats) = FUSED.measure(|engine| {
        let mut array = engine.upload(&values)?;
        for _ in 0..6 {
            array = engine.run_resident(&forward(), &[&array])?;
            engine.run_resident_in_place(&inverse(), &mut array, None)?;
        }
        entry(engine, &array, 35)
    });
    assert_eq!(found.unwrap(), values[35]);
    assert_eq!(stats.bytes_uploaded, 8 * LEN as u64);
    assert!(stats.bytes_downloaded <= FEW_WORDS, "{stats:?}");
}

#[test]
fn fractions_are_found_on_the_gpu_and_leave_the_array_as_it_was() {
    let mut values = vec![0; LEN];
    values[LEN - 1] = -(LEN as i64) / 2;
    let (array, stats) = FUSED.measure(|engine| {
        let mut array = engine.upload(&values).unwrap();
        let refusal = engine.run_resident_in_place(&inverse(), &mut array, None);
        assert!(matches!(refusal, Err(Error::Invalid(message)) if message.contains("fractions")));
        array
    });
    assert!(stats.bytes_downloaded <= FEW_WORDS, "{stats:?}");
    assert!(FUSED.measure(|_| array.download().unwrap()).0 == values);
}

#[test]
fn a_chain_of_arithmetic_gives_its_maximum_alone() {
    let (values, none) = (small_values(), Modulus::NONE);
    let (found, stats) = FUSED.measure(|engine| {
        let (x, three) = (engine.upload(&values)?, engine.upload(&[3])?);
        let squares = engine.run_resident(&Job::multiply(none), &[&x, &x])?;
        let less = engine.run_resident(&Job::subtract(none).batch(1), &[&squares, &three])?;
        let sizes = engine.run_resident(&Job::abs(), &[&less])?;
        engine.run_resident(&Job::maximum().batch(LEN / 2), &[&sizes])?.download()
    });
    let greatest = |row: &[i64]| row.iter().map(|x| (x * x - 3).abs()).max().unwrap();
    assert_eq!(found.unwrap(), values.chunks(LEN / 2).map(greatest).collect::<Vec<_>>());
    assert_eq!(stats.bytes_downloaded, 16);
}

#[test]
fn an_answer_at_the_edge_of_its_type_is_exact_or_refused() {
    let (sums, _) = FUSED.measure(|engine| {
        let most = engine.upload(&[i64::MAX, i64::MIN]).unwrap();
        let add = |terms: [i64; 2]| {
            engine.run_resident(&Job::add(Modulus::NONE), &[&most, &engine.upload(&terms)?])?.download()
        };
        [add([-1, 1]), add([0, -1])]
    });
    assert!(matches!(&sums, [Ok(sum), Err(Error::Overflow(_))] if sum == &[i64::MAX - 1, i64::MIN + 1]));
}

#[test]
fn a_narrow_array_is_widened_on_the_gpu() {
    let (found, stats) = FUSED.measure(|engine| {
        let narrow = engine.upload(&[-1 << 30, i32::MAX, -1])?;
        let wide: Resident<i64> = engine.run_resident_as(&Job::widen(NumberType::I32), &[&narrow])?;
        engine.run_resident(&Job::multiply(Modulus::NONE), &[&wide, &wide])?.download()
    });
    assert_eq!(found.unwrap(), [1 << 60, i64::from(i32::MAX).pow(2), 1]);
    assert_eq!((stats.bytes_uploaded, stats.bytes_downloaded), (12, 24));
}

#[test]
fn an_array_that_takes_most_of_the_budget_can_be_read_in_part() {
    let gpu = Gpu::new("a budget of 1 MiB", options(tuning()).gpu_memory(1 << 20));
    let values: Vec<i64> = (0..70_000).collect();
    let (found, stats) = gpu.measure(|engine| entry(engine, &engine.upload(&values)?, 69_999));
    assert_eq!(found.unwrap(), 69_999);
    assert!(stats.peak_gpu_bytes <= 1 << 20, "{stats:?}");
    assert_ran(&stats);
}
