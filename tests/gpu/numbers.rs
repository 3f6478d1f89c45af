//! Integers and floats.

use kronvolve::internals::NumberType;
use kronvolve::internals::reference::{Case, plain_catalogue};
use kronvolve::{Engine, Error, Job, Modulus, Op};

use crate::common::assert_agree;
use crate::common::floats::assert_error_bounds;
use crate::common::integers::{Fixed, IntegerCase, around_edges};
use crate::common::set_floats::assert_error_bounds_over_subsets;
use crate::harness::{FUSED, Gpu, PER_STAGE, assert_ran, options, tuning};

const NONE: Modulus = Modulus::NONE;

pub fn has_f64() -> bool {
    FUSED.measure(|engine| engine.adapter().unwrap().float64).0
}

/// The last test here covers an adapter that lacks `f64`.
fn cases(bits: u32) -> impl Iterator<Item = Case> {
    let has_f64 = has_f64();
    plain_catalogue(bits).into_iter().filter(move |case| has_f64 || case.plain != Some(NumberType::F64))
}

#[test]
fn every_kind_of_job_agrees_without_a_modulus() {
    assert_agree(&[&*FUSED, &*PER_STAGE], cases(14).chain(cases(6).map(|case| case.batch(19, 1))));
}

#[test]
fn floats_and_integers_agree_in_tiles() {
    let gpu = Gpu::new("a budget of 128 KiB", options(tuning()).gpu_memory(128 << 10));
    let is_xor = |case: &Case| case.job().to_string().contains(" xor") && case.lens[0] == 1 << 14;
    assert_agree(&[&gpu], cases(14).filter(is_xor));
}

#[test]
fn floats_are_within_the_documented_bound_of_exact_fractions() {
    let has_f64 = has_f64();
    for gpu in [&FUSED, &PER_STAGE] {
        assert_ran(&gpu.measure(assert_error_bounds::<f32>).1);
        assert_ran(&gpu.measure(assert_error_bounds_over_subsets::<f32>).1);
        if has_f64 {
            assert_ran(&gpu.measure(assert_error_bounds_over_subsets::<f64>).1);
            assert_ran(&gpu.measure(assert_error_bounds::<f64>).1);
        }
    }
}

fn assert_resident<N: Fixed>(engine: &Engine, case: &IntegerCase) {
    let upload =
        |inputs: &[Vec<N>]| inputs.iter().map(|input| engine.upload(input).unwrap()).collect::<Vec<_>>();
    case.assert_as::<N>(|inputs| {
        engine.run_resident(&case.job, &upload(&inputs).iter().collect::<Vec<_>>())?.download()
    });
    if case.is_in_place() {
        case.assert_as::<N>(|inputs| {
            let mut arrays = upload(&inputs);
            let mut a = arrays.remove(0);
            let outcome = engine.run_resident_in_place(&case.job, &mut a, arrays.first_mut());
            assert!(outcome.is_ok() || a.download()? == inputs[0], "{case:?}");
            outcome.and_then(|()| a.download())
        });
    }
}

#[test]
fn answers_on_both_sides_of_an_edge_are_exact_or_an_overflow_from_ram_and_resident() {
    // Each pair of cases is one side of an edge and the other.
    let cases = around_edges(&[31, 63]);
    for (pair, gpu) in cases.chunks(2).step_by(3).zip([&FUSED, &PER_STAGE].into_iter().cycle()) {
        let ((), stats) = gpu.measure(|engine| {
            for case in pair {
                case.assert_in_memory(engine);
                assert_resident::<i32>(engine, case);
                assert_resident::<i64>(engine, case);
            }
        });
        assert_ran(&stats);
    }
}

#[test]
fn a_chain_of_jobs_on_small_integers_or_floats_stays_on_the_gpu() {
    let (results, stats) = FUSED.measure(|engine| {
        let (mut integers, mut floats) =
            (engine.upload(&[1i32, -2, 3, 4])?, engine.upload(&[1f32, -2.0, 3.0, 4.0])?);
        for job in [Job::power(Op::Xor, 2, NONE), Job::transform(Op::Or, NONE)] {
            engine.run_resident_in_place(&job, &mut integers, None)?;
            engine.run_resident_in_place(&job, &mut floats, None)?;
        }
        Ok::<_, Error>((integers.download()?, floats.download()?))
    });
    // The square is 30, 20, -10, -4.
    assert_eq!(results.unwrap(), (vec![30, 50, 20, 36], vec![30.0, 50.0, 20.0, 36.0]));
    assert_eq!((stats.bytes_uploaded, stats.bytes_downloaded), (32, 32));
}

#[test]
fn a_chain_of_jobs_overflows_only_when_its_values_do() {
    let (outcomes, _) = FUSED.measure(|engine| {
        let (mut array, job) = (engine.upload(&[1i32, 0]).unwrap(), Job::transform(Op::Xor, NONE));
        let rounds =
            (0..100).take_while(|_| engine.run_resident_in_place(&job, &mut array, None).is_ok()).count();
        (rounds, array.download().unwrap())
    });
    assert_eq!(outcomes, (61, vec![1 << 30; 2]));
}

#[cfg(target_os = "linux")]
#[test]
fn without_f64_the_gpu_is_refused_and_auto_takes_the_cpu() {
    use kronvolve::Device;
    use kronvolve::internals::Tuning;

    let opengl = Tuning { backend: Some("gl"), auto_takes_software: true, ..tuning() };
    let refusal = Engine::with_options(options(opengl.clone())).transform(Op::Xor, &mut [1.0f64, 2.0], NONE);
    assert!(matches!(&refusal, Err(Error::Gpu(message)) if message.contains("f64")), "{refusal:?}");

    let (engine, mut values) = (Engine::with_options(options(opengl).device(Device::Auto)), [1.0f64, 2.0]);
    engine.transform(Op::Xor, &mut values, NONE).unwrap();
    assert_eq!((values, engine.stats().device), ([3.0, -1.0], Device::Cpu));
}
