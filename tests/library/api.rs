//! The ways to call an engine, against published values and the reference.

use kronvolve::internals::reference::Task::*;
use kronvolve::internals::reference::{self, Case, catalogue};
use kronvolve::{Device, Engine, Job, Op};

use crate::common::progress::assert_reports_and_cancels;
use crate::common::{modulus, narrow, op, prime, widen};
use crate::{engine, options};

#[test]
fn the_sample_of_codeforces_453d_is_a_power_and_a_convolution() {
    let m = modulus("10000");
    let twice = engine().power(Op::Xor, &[0u32, 1, 1, 0], 2, m).unwrap();
    assert_eq!(engine().convolve(Op::Xor, &[4, 1, 2, 3], &twice, m).unwrap(), [14, 6, 6, 14]);
}

#[test]
fn modulus_2_to_the_64_gives_signed_integers() {
    let m = modulus("2^64");
    let (a, b) = ([9, -10, 7, 6].map(|x| m.reduce(x)), [-5, 4, 0, -2].map(|x| m.reduce(x)));
    let product = engine().convolve(Op::Poly, &a, &b, m).unwrap();
    assert_eq!(
        product.into_iter().map(|x| m.signed(x)).collect::<Vec<_>>(),
        [-45, 86, -75, -20, 44, -14, -12]
    );
}

#[test]
fn exp_of_all_ones_gives_the_bell_numbers() {
    let ones: Vec<u32> = (0..1 << 10).map(|set| (set > 0).into()).collect();
    let partitions = engine().run(&Job::exp(prime()), &[&ones]).unwrap();
    let bell = [1, 1, 2, 5, 15, 52, 203, 877, 4140, 21_147, 115_975];
    assert!(partitions.iter().enumerate().all(|(set, &count)| count == bell[set.count_ones() as usize]));
}

#[test]
fn counts_of_any_size_are_not_reduced() {
    let counts = [1 << 63, 998_244_353, 0, (1 << 62) + 12_345, 7, 1 << 32];
    for m in ["998244353", "6", "2^32"].map(modulus) {
        let found: Vec<u32> = engine().subset_sums(op("add:6"), &counts, m).unwrap();
        assert_eq!(Some(widen(&found)), reference::subset_sums(&op("add:6"), &counts, m));
    }
}

#[test]
fn jobs_in_place_agree_at_any_alignment() {
    let engine = engine();
    for (index, case) in catalogue(10).into_iter().enumerate() {
        let (inputs, expected) = (case.inputs(), case.expected().unwrap());
        if expected.len() != inputs[0].len() {
            continue;
        }
        let skip = index % 5;
        let mut arrays: Vec<Vec<u64>> =
            inputs.iter().map(|words| [&vec![0; skip], &words[..]].concat()).collect();
        if !case.wide {
            let mut arrays: Vec<Vec<u32>> = arrays.iter().map(|words| narrow(words)).collect();
            let (a, b) = arrays.split_first_mut().unwrap();
            engine.run_in_place(&case.job(), &mut a[skip..], b.first_mut().map(|b| &mut b[skip..])).unwrap();
            assert!(widen(&a[skip..]) == expected, "{case}");
        }
        let (a, b) = arrays.split_first_mut().unwrap();
        engine.run_in_place(&case.job(), &mut a[skip..], b.first_mut().map(|b| &mut b[skip..])).unwrap();
        assert!(a[skip..] == expected, "{case} in u64 words");
    }
}

#[test]
fn one_engine_serves_many_threads_and_repeats_its_answers() {
    let engine = Engine::with_options(options().threads(2));
    std::thread::scope(|scope| {
        for bits in [7, 7, 8, 13] {
            let engine = &engine;
            scope.spawn(move || {
                for case in catalogue(bits).iter().flat_map(|case| [case, case]) {
                    assert_eq!(
                        case.difference(&case.run(engine), case.expected().as_deref()),
                        None,
                        "{case}"
                    );
                }
            });
        }
    });
}

#[test]
fn auto_opens_no_gpu_for_a_small_job() {
    let engine = Engine::new();
    assert_eq!(engine.convolve(Op::Xor, &[1u32, 2], &[3, 4], prime()).unwrap(), [11, 10]);
    let stats = engine.take_stats();
    assert_eq!((stats.device, stats.dispatches, stats.bytes_uploaded), (Device::Cpu, 0, 0));
    assert!(stats.setup_seconds == 0.0 && stats.compute_seconds > 0.0);
    assert_eq!(engine.stats().compute_seconds, 0.0);
}

#[test]
fn long_jobs_report_progress_and_can_be_cancelled() {
    for (task, len) in [(Exp, 1 << 17), (Power(Op::Add(19), 100), 6859)] {
        let case = Case::new(task, prime(), len);
        assert_reports_and_cancels(options(), &case, |engine| case.run(engine));
    }
}
