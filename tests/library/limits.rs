//! Random jobs under random limits. A failure shrinks to a small case, which it prints.

use kronvolve::internals::reference::Case;
use kronvolve::internals::reference::Task::*;
use kronvolve::internals::{plan_for_disk, plan_for_gpu};
use kronvolve::{Engine, Error, Job, Op, Plan, Result, Schedule};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::common::streaming::Files;
use crate::common::{modulus, op, prime};
use crate::options;

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Numbers below `2^most_bits`, as often small as large.
fn magnitude(most_bits: u32) -> impl Strategy<Value = u64> {
    (0..most_bits).prop_flat_map(|bits| 1u64 << bits..2 << bits)
}

fn any_case(most_bits: u32) -> impl Strategy<Value = Case> {
    let ops = [
        "xor", "or", "min:5", "max:300", "add:3", "add:48", "add:1024", "nega:256", "trunc:5", "same:7",
        "subset", "poly",
    ];
    let task = (0..14, select(ops.map(op).to_vec())).prop_map(|(kind, op)| match kind {
        0..=1 => Transform(op),
        2 => InverseTransform(op),
        3..=7 => Convolve(op),
        8 => Power(op, 3),
        9 => Multiply,
        10 => Exp,
        11 => Log,
        12 => Project(7),
        _ => SubsetSums(Op::Xor),
    });
    let moduli = select(["998244353", "4293918721", "1e9+7", "1e9", "2^32", "2^64"].map(modulus).to_vec());
    (task, moduli, magnitude(most_bits), magnitude(6), any::<bool>()).prop_map(
        move |(task, m, len, rows, one_b)| {
            let rows = rows.min((1 << most_bits) / len) as usize;
            Case::new(task, m, len as usize).batch(rows, if one_b { 1 } else { rows })
        },
    )
}

fn within(memory: u64) -> Engine {
    Engine::with_options(options().threads(2).memory(memory))
}

fn plan_in_ram(case: &Case, memory: u64) -> Result<Plan> {
    let plan = if case.wide { Engine::plan::<u64> } else { Engine::plan::<u32> };
    plan(&within(memory), &case.job(), &case.input_lens())
}

/// The bytes that a refusal asks for, as a user would read them.
fn needed(message: &str) -> u64 {
    let mut words =
        message.split_once(" needs ").unwrap_or_else(|| panic!("no figure in: {message}")).1.split(' ');
    let (amount, unit): (f64, _) = (words.next().unwrap().parse().unwrap(), words.next().unwrap());
    (amount * 1024f64.powi(["bytes", "KiB", "MiB", "GiB"].iter().position(|&it| it == unit).unwrap() as i32))
        as u64
}

/// A plan keeps to its limit and so does every larger limit have one. A refusal's figure is enough, and not lavish.
fn assert_limit_is_fair(limit: u64, more: u64, held: fn(&Plan) -> u64, plan: impl Fn(u64) -> Result<Plan>) {
    let enough = match plan(limit) {
        Ok(_) => limit,
        Err(Error::TooLarge(message)) => {
            let needed = needed(&message);
            assert!(needed >= limit && plan(needed * 8 / 10).is_err(), "{message}");
            needed
        }
        Err(_) => return,
    };
    for limit in [enough, enough + 1, enough + more, enough + enough / 3] {
        let plan =
            plan(limit).unwrap_or_else(|refusal| panic!("{enough} is enough, but not {limit}: {refusal}"));
        assert!(held(&plan) <= limit, "{limit}: {plan}");
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_limit_on_ram_is_fair(case in any_case(18), limit in magnitude(24), more in magnitude(22)) {
        assert_limit_is_fair(limit, more, Plan::memory, |memory| plan_in_ram(&case, memory));
    }

    #[test]
    fn a_limit_on_streaming_is_fair(case in any_case(18), limit in magnitude(22), more in magnitude(20)) {
        let (job, lens) = (case.job(), case.input_lens());
        prop_assume!(job.can_stream());
        assert_limit_is_fair(limit, more, Plan::memory, |memory| plan_for_disk(&job, &lens, memory));
    }

    #[test]
    fn a_limit_on_the_gpu_is_fair(case in any_case(15), limit in magnitude(22), more in magnitude(20)) {
        let (job, lens) = (case.job(), case.input_lens());
        let plan = |budget| plan_for_gpu(&job, &lens, 1 << 27, budget, Schedule::Fused);
        assert_limit_is_fair(limit, more, Plan::gpu_memory, plan);
    }

    #[test]
    fn a_run_agrees_with_its_plan_and_with_the_reference(case in any_case(11), share in 20..150u64) {
        // Where the limit is a part of what the job would like, it has to be cut or refused.
        let memory = plan_in_ram(&case, u64::MAX).map_or(0, |plan| plan.memory()) * share / 100;
        let (found, expected) = (case.run(&within(memory)), case.expected());
        match plan_in_ram(&case, memory) {
            Err(Error::TooLarge(_)) => prop_assert!(matches!(found, Err(Error::TooLarge(_)))),
            _ => prop_assert_eq!(case.difference(&found, expected.as_deref()), None),
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_job_streams_in_the_least_memory_that_it_asks_for(case in any_case(10)) {
        let files = Files::new(&case);
        prop_assume!(case.job().can_stream());
        let Err(Error::TooLarge(message)) = files.plan(&within(1)) else { return Err(TestCaseError::reject("no answer")) };
        let found = files.run(&within(needed(&message)));
        prop_assert_eq!(case.difference(&found, case.expected().as_deref()), None);
    }
}

#[test]
fn a_batch_that_fits_one_limit_fits_every_larger_one() {
    let job = Job::convolve(Op::Xor, modulus("1e9")).batch(1024);
    let (a, b) = (vec![3u32; 1 << 20], vec![5u32; 1 << 20]);
    for mebibytes in (6..=30).step_by(2) {
        let engine = within(mebibytes << 20);
        // The inputs alone take 8 MiB.
        assert_eq!(engine.plan::<u32>(&job, &[1 << 20; 2]).is_ok(), mebibytes > 8, "{mebibytes} MiB");
        let is_right =
            engine.run(&job, &[&a, &b]).is_ok_and(|product| product.iter().all(|&it| it == 15 << 10));
        assert_eq!(is_right, mebibytes > 8, "{mebibytes} MiB");
    }
}

#[test]
fn a_long_ntt_streams_in_the_memory_that_its_refusal_asks_for() {
    let case = Case::new(Transform(Op::Add(1 << 17)), prime(), 1 << 17);
    let files = Files::new(&case);
    let refusal = files.run(&within(256 << 10)).unwrap_err().to_string();
    assert_eq!(case.difference(&files.run(&within(needed(&refusal))), case.expected().as_deref()), None);
}
