//! Plans, at sizes that are never allocated.

use kronvolve::internals::{plan_for_disk, plan_for_gpu};
use kronvolve::{Device, Engine, Error, Job, Op, Plan, Schedule};

use crate::common::{modulus, op, prime};
use crate::{engine, options};

const MIB: u64 = 1 << 20;
const GIB: u64 = 1 << 30;

fn walsh() -> Job {
    Job::transform(Op::Xor, prime())
}

/// The plan for lavapipe's bindings of 128 MiB.
fn fused(job: &Job, lens: &[u64]) -> Plan {
    plan_for_gpu(job, lens, 128 * MIB, GIB, Schedule::Fused).unwrap()
}

#[test]
fn the_fused_schedule_needs_few_dispatches() {
    let convolve = |op| Job::convolve(op, prime());
    for (job, lens, most) in [
        (walsh(), &[1 << 18][..], 2),
        (walsh(), &[1 << 24], 3),
        (convolve(Op::Xor), &[1 << 24; 2], 7),
        (convolve(Op::Subset), &[1 << 20; 2], 12),
    ] {
        let plan = fused(&job, lens);
        assert!((1..=most).contains(&plan.dispatches()), "{} dispatches in {plan}", plan.dispatches());
    }
}

#[test]
fn the_per_stage_schedule_takes_a_dispatch_for_each_stage() {
    for bits in [1, 10, 24] {
        let plan = plan_for_gpu(&walsh(), &[1 << bits], 128 * MIB, GIB, Schedule::PerStage).unwrap();
        assert_eq!(plan.dispatches(), bits);
    }
}

#[test]
fn a_transform_of_2_to_the_30_takes_at_most_four_passes() {
    let plan = plan_for_gpu(&walsh(), &[1 << 30], 4 * GIB, 16 * GIB, Schedule::Fused).unwrap();
    assert!((1..=4).contains(&plan.passes()), "{plan}");
}

/// Each kind of axis and ring, with its number of inputs.
fn jobs() -> [(Job, usize); 6] {
    [
        (walsh(), 1),
        (Job::inverse_transform(Op::Or, modulus("2^64")), 1),
        (Job::convolve(Op::Xor, modulus("1e9")), 2),
        (Job::convolve(Op::And, prime()), 2),
        (Job::power(Op::Xor, u64::MAX, prime()), 1),
        (Job::convolve(Op::Subset, prime()).batch(1024), 2),
    ]
}

#[test]
fn huge_jobs_keep_to_the_gpu_budget() {
    for len in [1 << 30, 1 << 31, 1 << 32, 1 << 34] {
        for (job, inputs) in jobs() {
            for (binding, budget) in [(128 * MIB, GIB), (2 * GIB - 4, 6 * GIB), (4 * GIB, 80 * GIB)] {
                let plan = plan_for_gpu(&job, &vec![len; inputs], binding, budget, Schedule::Fused).unwrap();
                assert_eq!((plan.device(), plan.rows() * plan.row_len()), (Device::Gpu, len));
                assert!(plan.gpu_memory() <= budget, "{plan}");
                assert!(
                    plan.dispatches() >= 4 * len / binding,
                    "too few dispatches to reach every entry: {plan}"
                );
            }
        }
    }
}

#[test]
fn huge_jobs_keep_to_the_memory_limit() {
    for len in [1 << 30, 1 << 31, 1 << 32, 1 << 34] {
        for (job, inputs) in jobs() {
            let plan = plan_for_disk(&job, &vec![len; inputs], GIB).unwrap();
            assert_eq!(plan.rows() * plan.row_len(), len);
            assert!(plan.memory() <= GIB, "{plan}");
            assert_eq!(plan.disk_passes() == 1, plan.rows() > 1, "only short rows take one pass: {plan}");
        }
        assert_eq!(plan_for_disk(&walsh(), &[len], GIB).unwrap().disk_passes(), 2);
    }
}

#[test]
fn a_transform_of_four_times_the_memory_takes_two_passes_over_the_disk() {
    let plan = plan_for_disk(&walsh(), &[1 << 28], 256 * MIB).unwrap();
    assert!(plan.disk_passes() == 2 && plan.memory() <= 256 * MIB, "{plan}");
}

#[test]
fn subset_jobs_need_little_memory() {
    let job = Job::convolve(Op::Subset, prime());
    for bits in [20, 22, 24] {
        let plan = engine().plan::<u32>(&job, &[1 << bits; 2]).unwrap();
        assert!(plan.memory() <= 5 * (4 << bits) + 64 * MIB, "{plan}");
    }
    let plan = plan_for_gpu(&job, &[1 << 22; 2], 128 * MIB, 128 * MIB, Schedule::Fused).unwrap();
    assert!(plan.gpu_memory() <= 128 * MIB, "{plan}");
}

#[test]
fn a_job_past_a_limit_is_refused() {
    let one_axis = Job::transform(op("max:8388608"), prime());
    let refusals = [
        Engine::with_options(options().memory(MIB)).plan::<u32>(&walsh(), &[1 << 24]),
        engine().plan::<u32>(&walsh(), &[1 << 40]),
        plan_for_disk(&one_axis, &[1 << 23], MIB),
        plan_for_gpu(&one_axis, &[1 << 23], MIB, MIB, Schedule::Fused),
    ];
    for (index, refusal) in refusals.into_iter().enumerate() {
        assert!(matches!(refusal, Err(Error::TooLarge(_))), "refusal {index}");
    }
    assert!(plan_for_disk(&walsh(), &[1 << 41], GIB).is_err());
    assert!(plan_for_disk(&walsh(), &[u64::MAX], GIB).is_err());
}

#[test]
fn a_plan_gives_the_shape_of_the_result() {
    let shape = |job: Job, lens: &[u64]| {
        let plan = engine().plan::<u32>(&job, lens).unwrap();
        (plan.rows(), plan.row_len(), plan.padded_len())
    };
    assert_eq!(shape(walsh(), &[8]), (1, 8, None));
    assert_eq!(shape(walsh().batch(5), &[15]), (3, 8, Some(8)));
    assert_eq!(shape(Job::transform(Op::Or, prime()), &[5]), (1, 5, None));
    assert_eq!(shape(Job::convolve(op("add:3"), prime()), &[4, 10]), (1, 27, Some(27)));
    assert_eq!(shape(Job::convolve(Op::Poly, prime()).batch_of(4, 3), &[8, 3]), (2, 6, None));
}
