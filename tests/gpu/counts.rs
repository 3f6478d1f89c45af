//! What can be counted without hardware: dispatches, transfers, memory and objects made.

use kronvolve::internals::reference::Task::*;
use kronvolve::internals::reference::{Case, catalogue};
use kronvolve::{Device, Engine, Matrix, Op, Stats};

use crate::common::{modulus, prime};
use crate::harness::{FUSED, Gpu, PER_STAGE, options, tuning};

#[test]
fn a_transform_of_2_to_the_18_takes_two_dispatches_or_one_a_stage() {
    let case = Case::new(Transform(Op::Xor), prime(), 1 << 18);
    assert!(FUSED.stats(&case).dispatches <= 2);
    assert_eq!(PER_STAGE.stats(&case).dispatches, 18);
}

#[test]
fn twenty_matrices_on_bits_take_the_passes_of_xor() {
    let matrix = |bit: i32| Op::Matrix(Matrix::new(2, [1, bit, -3, 2]).unwrap());
    let [matrices, xor] = [Op::Digits((0..20).map(matrix).collect()), Op::Xor]
        .map(|op| FUSED.stats(&Case::new(Transform(op), prime(), 1 << 20)));
    assert_eq!(matrices.dispatches, xor.dispatches);
}

#[test]
fn a_negacyclic_product_costs_what_a_cyclic_one_does_even_with_a_short_root() {
    for m in [prime(), modulus("3329")] {
        let [cyclic, negacyclic] =
            [Op::Add, Op::Nega].map(|op| FUSED.stats(&Case::new(Convolve(op(256)), m, 256).batch(64, 64)));
        assert_eq!(negacyclic.dispatches, cyclic.dispatches);
        assert!(negacyclic.gpu_traffic_bytes <= cyclic.gpu_traffic_bytes, "{negacyclic:?} {cyclic:?}");
    }
}

#[test]
fn columns_take_no_more_dispatches_than_one_row_of_them_all() {
    let row = Case::new(Transform(Op::Xor), prime(), 1 << 18);
    let columns = row.clone().along([&[512, 512]; 2], &[0]);
    assert!(FUSED.stats(&columns).dispatches <= FUSED.stats(&row).dispatches);
}

#[test]
fn a_plan_foretells_its_dispatches_and_its_traffic() {
    for gpu in [&FUSED, &PER_STAGE] {
        for case in catalogue(10) {
            let plan = if case.wide { Engine::plan::<u64> } else { Engine::plan::<u32> };
            let (plan, _) = gpu.measure(|engine| plan(engine, &case.job(), &case.input_lens()).unwrap());
            let Stats { dispatches, gpu_traffic_bytes, .. } = gpu.stats(&case);
            // Made without the counts, a plan of subset sums allows for the largest.
            let bounded = matches!(case.task, SubsetSums(_)) && dispatches < plan.dispatches();
            assert!(
                dispatches == plan.dispatches() || bounded,
                "{case} took {dispatches} dispatches: {plan}"
            );
            let traffic = format!("gpu_traffic_bytes: {gpu_traffic_bytes} ");
            assert!(plan.to_string().contains(&traffic) || bounded, "{case} had {traffic}: {plan}");
        }
    }
}

#[test]
fn data_goes_up_once_and_comes_down_once() {
    let bytes = 4 << 13;
    for (task, inputs) in
        [(Transform(Op::Or), 1), (Convolve(Op::Xor), 2), (Convolve(Op::Subset), 2), (Exp, 1), (Log, 1)]
    {
        let case = Case::new(task, prime(), 1 << 13);
        for gpu in [&FUSED, &PER_STAGE] {
            let stats = gpu.stats(&case);
            // A series also sends a coefficient for each rank.
            let constants = stats.bytes_uploaded - inputs * bytes;
            assert!(constants < 256 && stats.bytes_downloaded == bytes, "{case}: {stats:?}");
        }
    }
}

/// The most that a job on inputs of 2^20 entries may take. Traffic and uploads are in multiples of one input.
struct Targets {
    dispatches: u64,
    mebibytes: u64,
    traffic: f64,
    uploads: f64,
}

const ANY: Targets =
    Targets { dispatches: u64::MAX, mebibytes: u64::MAX, traffic: f64::MAX, uploads: f64::MAX };

#[track_caller]
fn assert_within(case: &Case, most: Targets) {
    let stats = Gpu::new("fused, with no buffers yet", options(tuning())).stats(case);
    let inputs = |bytes: u64| bytes as f64 / f64::from(4 << 20);
    assert!(
        stats.dispatches <= most.dispatches
            && stats.peak_gpu_bytes.div_ceil(1 << 20) <= most.mebibytes
            && inputs(stats.gpu_traffic_bytes) <= most.traffic
            && inputs(stats.bytes_uploaded) <= most.uploads,
        "{case}: {stats:?}"
    );
}

#[test]
fn short_rows_take_one_dispatch_and_little_traffic() {
    for (bits, traffic) in [(4, 3.0), (10, 5.5)] {
        let (case, rows) = (Case::new(Convolve(Op::Subset), prime(), 1 << bits), 1 << (20 - bits));
        for rows_of_b in [rows, 1] {
            let most = Targets { dispatches: 1, mebibytes: 48, traffic, ..ANY };
            assert_within(&case.clone().batch(rows, rows_of_b), most);
        }
    }
}

#[test]
#[ignore = "slow on a software driver"]
fn a_long_row_and_its_exp_move_only_the_planes_that_matter() {
    let most = Targets { dispatches: 7, mebibytes: 176, traffic: 75.0, ..ANY };
    assert_within(&Case::new(Convolve(Op::Subset), prime(), 1 << 20), most);
    assert_within(&Case::new(Exp, prime(), 1 << 20), Targets { dispatches: 50, ..ANY });
}

#[test]
#[ignore = "slow on a software driver"]
fn an_ntt_needs_no_dispatch_to_pad_and_no_table_to_sort() {
    assert_within(&Case::new(Convolve(Op::Poly), prime(), 1 << 20), Targets { dispatches: 7, ..ANY });
    for task in [Transform, InverseTransform].map(|task| task(Op::Add(1 << 20))) {
        assert_within(&Case::new(task, prime(), 1 << 20), Targets { dispatches: 3, uploads: 2.05, ..ANY });
    }
}

#[test]
fn a_shared_b_goes_up_once() {
    let case = Case::new(Convolve(Op::Xor), prime(), 256).batch(100, 1);
    assert_eq!(FUSED.stats(&case).bytes_uploaded, 101 * 256 * 4);
}

#[test]
fn a_warm_call_creates_no_pipeline_and_no_buffer() {
    for case in catalogue(10) {
        let (warm, _) = FUSED.measure(|engine| {
            case.run(engine).unwrap();
            engine.take_stats();
            case.run(engine).unwrap();
            engine.stats()
        });
        assert!(
            warm.dispatches > 0 && (warm.pipelines_created, warm.buffers_created) == (0, 0),
            "{case}: {warm:?}"
        );
    }
}

#[test]
fn a_cold_call_counts_what_it_creates() {
    let cold = Gpu::new("cold", options(tuning())).stats(&Case::new(Multiply, modulus("7"), 1000));
    assert!(
        cold.pipelines_created > 0 && cold.buffers_created > 0 && cold.peak_gpu_bytes >= 8000,
        "{cold:?}"
    );
}

#[test]
fn auto_never_takes_a_software_adapter() {
    let (adapter, _) = FUSED.measure(|engine| engine.adapter().unwrap());
    let engine = Engine::with_options(options(tuning()).device(Device::Auto));
    let case = Case::new(Convolve(Op::Subset), prime(), 1 << 24);
    let plan = engine.plan::<u32>(&case.job(), &case.input_lens()).unwrap();
    assert!(!(adapter.software && plan.device() == Device::Gpu), "{plan}");
}

/// A transform of four times the budget.
fn assert_uploads_at_most_twice(bits: u32) {
    let gpu = Gpu::new("a quarter of the array", options(tuning()).gpu_memory(1 << bits));
    let stats = gpu.stats(&Case::new(Transform(Op::Xor), prime(), 1 << bits));
    assert!(stats.peak_gpu_bytes <= 1 << bits && stats.bytes_uploaded <= 2 * (4 << bits), "{stats:?}");
}

#[test]
fn a_transform_past_the_budget_goes_up_at_most_twice() {
    assert_uploads_at_most_twice(20);
}

#[test]
#[ignore = "slow on a software driver"]
fn a_transform_of_2_to_the_26_keeps_to_64_mib() {
    assert_uploads_at_most_twice(26);
}

#[test]
#[ignore = "slow on a software driver"]
fn full_size_jobs_take_few_dispatches() {
    for (task, most) in [(Transform(Op::Xor), 3), (Convolve(Op::Xor), 7)] {
        let case = Case::new(task, prime(), 1 << 24);
        let dispatches = FUSED.stats(&case).dispatches;
        assert!(dispatches <= most, "{case} took {dispatches} dispatches");
    }
}

#[test]
#[ignore = "slow on a software driver"]
fn a_subset_convolution_of_2_to_the_22_keeps_to_128_mib() {
    let gpu = Gpu::new("128 MiB", options(tuning()).gpu_memory(128 << 20));
    assert!(gpu.stats(&Case::new(Convolve(Op::Subset), prime(), 1 << 22)).peak_gpu_bytes <= 128 << 20);
}
