//! Arrays that stay on the GPU, and the awaitable forms.

use kronvolve::internals::Tuning;
use kronvolve::internals::reference::Task::*;
use kronvolve::internals::reference::{self, Case, catalogue};
use kronvolve::{Engine, Error, Job, Op, Result, Word};
use pollster::block_on;

use crate::common::{Runner, assert_agree, cases, modulus, narrow, prime, widen};
use crate::harness::{FUSED, Gpu, assert_ran, options, tuning};

struct OnDevice<'a>(&'a Gpu);

fn run_resident<W: Word>(engine: &Engine, job: &Job, inputs: &[Vec<W>]) -> Result<Vec<u64>> {
    let arrays = inputs.iter().map(|words| engine.upload(words)).collect::<Result<Vec<_>>>()?;
    let result = engine.run_resident(job, &arrays.iter().collect::<Vec<_>>())?;
    for (array, words) in arrays.iter().zip(inputs) {
        assert!(array.download()? == *words, "an input changed");
    }
    Ok(result.download()?.into_iter().map(Into::into).collect())
}

impl Runner for OnDevice<'_> {
    fn name(&self) -> String {
        format!("resident arrays, {}", self.0.name())
    }

    fn answer(&self, case: &Case) -> Result<Vec<u64>> {
        let inputs = case.inputs();
        let (found, stats) = self.0.measure(|engine| match case.wide {
            true => run_resident(engine, &case.job(), &inputs),
            false => run_resident(
                engine,
                &case.job(),
                &inputs.iter().map(|words| narrow(words)).collect::<Vec<_>>(),
            ),
        });
        found.inspect(|_| assert_ran(&stats))
    }
}

#[test]
fn every_kind_of_job_agrees_and_leaves_its_inputs() {
    assert_agree(&[OnDevice(&FUSED)], catalogue(10).into_iter().chain(cases::batches(6, 3)));
}

#[test]
fn an_array_may_span_several_buffers() {
    let gpu = Gpu::new("bindings of 32 KiB", options(Tuning { binding_bytes: Some(32 << 10), ..tuning() }));
    let tasks = [Transform(Op::Xor), Convolve(Op::Xor), Multiply];
    assert_agree(&[OnDevice(&gpu)], tasks.map(|task| Case::new(task, prime(), 1 << 16)));
}

#[test]
fn a_chain_of_jobs_moves_each_array_once() {
    let (m, inputs) = (prime(), Case::new(Multiply, prime(), 1 << 13).inputs());
    let (found, stats) = FUSED.measure(|engine| -> Result<_> {
        let (mut a, mut b) = (engine.upload(&narrow(&inputs[0]))?, engine.upload(&narrow(&inputs[1]))?);
        let first_b = b.try_clone()?;
        engine.run_resident_in_place(&Job::transform(Op::Or, m), &mut a, None)?;
        engine.run_resident_in_place(&Job::transform(Op::Or, m), &mut b, None)?;
        engine.run_resident_in_place(&Job::multiply(m), &mut a, Some(&mut b))?;
        engine.run_resident_in_place(&Job::inverse_transform(Op::Or, m), &mut a, None)?;
        engine.run_resident_in_place(&Job::power(Op::Xor, 5, m), &mut a, None)?;
        engine.run_resident(&Job::convolve(Op::Subset, m), &[&a, &first_b])?.download()
    });
    let expected = reference::convolve(&Op::Or, &inputs[0], &inputs[1], m)
        .and_then(|product| reference::power(&Op::Xor, &product, 5, m))
        .and_then(|power| reference::convolve(&Op::Subset, &power, &inputs[1], m));
    assert!(Some(widen(&found.unwrap())) == expected);
    assert_eq!((stats.bytes_uploaded, stats.bytes_downloaded), (8 << 13, 4 << 13));
}

#[test]
fn one_array_may_be_both_inputs() {
    let (square, _) = FUSED.measure(|engine| {
        let a = engine.upload(&[1u32, 2, 3, 4])?;
        engine.run_resident(&Job::convolve(Op::Xor, prime()), &[&a, &a])?.download()
    });
    assert_eq!(square.unwrap(), [30, 28, 22, 20]);
}

#[test]
fn a_wrong_constant_term_and_another_engines_array_are_refused() {
    let (array, _) = FUSED.measure(|engine| engine.upload(&[57u32, 1]).unwrap());
    let (refusal, _) = FUSED.measure(|engine| engine.run_resident(&Job::exp(prime()), &[&array]).err());
    assert!(matches!(refusal, Some(Error::Invalid(message)) if message.contains("57")));
    let stranger = Engine::with_options(options(tuning()));
    let refusal = stranger.run_resident(&Job::transform(Op::Xor, prime()), &[&array]);
    assert!(matches!(refusal, Err(Error::Invalid(_))));
}

#[test]
fn resident_arrays_count_against_the_budget() {
    let gpu = Gpu::new("a budget of 1 MiB", options(tuning()).gpu_memory(1 << 20));
    let ((), stats) = gpu.measure(|engine| {
        let words = vec![1u32; 140_000];
        let first = engine.upload(&words).unwrap();
        assert!(engine.upload(&words).is_err());
        drop(first);
        assert!(engine.upload(&words).unwrap().download().unwrap() == words);
    });
    assert!(stats.peak_gpu_bytes <= 1 << 20, "{stats:?}");
}

#[test]
fn calls_can_be_awaited_together() {
    let ((), stats) = FUSED.measure(|engine| {
        block_on(async {
            let product = engine.spawn(|engine| engine.convolve(Op::Xor, &[1u32, 2], &[3, 4], prime()));
            let refusal =
                engine.spawn(|engine| engine.inverse_transform(Op::Xor, &mut [1u32, 2], modulus("4")));
            let array = engine.spawn(|engine| engine.upload(&[5u64, u64::MAX]));
            assert_eq!(array.await.unwrap().download_async().await.unwrap(), [5, u64::MAX]);
            assert!(matches!(refusal.await, Err(Error::Invalid(_))));
            assert_eq!(product.await.unwrap(), [11, 10]);
        });
    });
    assert_ran(&stats);
}

#[test]
fn resident_jobs_run_within_bindings_of_any_size() {
    let poly = |m: &str, len| Case::new(Convolve(Op::Poly), modulus(m), len);
    let cases = [
        poly("998244353", 4000),
        poly("998244353", 20_000),
        poly("1e9+7", 9000),
        poly("2^64", 3000),
        Case::new(Power(Op::Poly, 3), prime(), 6000),
        Case::new(Convolve(Op::Add(1 << 14)), prime(), 1 << 14),
        Case::new(Convolve(Op::Xor), modulus("1e9"), 1 << 14),
        // Padding these takes a run for each row, and more rows fit a binding than one copy may have runs.
        Case::new(Transform(Op::Xor), prime(), 3).batch(20_000, 1),
    ];
    for bytes in [(1 << 15) - 16, 100_000] {
        let gpu = Gpu::new("odd bindings", options(Tuning { binding_bytes: Some(bytes), ..tuning() }));
        assert_agree(&[OnDevice(&gpu)], cases.clone());
    }
}
