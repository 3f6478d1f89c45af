//! Counts of passes, and the arithmetic that the host does for the shaders.

use super::args::divisor;
use super::{Launch, Shader, THREADS, Tiling, overhead};
use crate::algebra::{Domain, NumberType, Ring, Semiring};
use crate::plan::program::{Butterfly, Group, Kernel, Leg, LegKind, Middle, Program, Step, Transform};
use crate::plan::view::View;

const FUSED: Tiling = Tiling::USUAL;

/// One step on three arrays of `rows` rows of `2^bits` entries.
fn program(kernel: Kernel, rows: u64, bits: u32) -> Program {
    let mut program = Program::default();
    let [target, a, b] =
        [0; 3].map(|_| View::dense(program.add_buffer(rows << bits), 1, [1, rows, 1, 1 << bits, 1]));
    program.push(Step { kernel, domain: Ring::new(998_244_353).into(), target, sources: vec![a, b] });
    program
}

fn xor(bits: u32, middle: Middle) -> Program {
    let leg = |bit: u32| Leg { kind: LegKind::Stages(Butterfly::Xor, None), len: 2, stride: 1 << bit };
    let (legs, backward) = ((0..bits).rev().map(leg).collect(), middle != Middle::Nothing);
    program(
        Kernel::Transform(Transform { legs, forward: true, middle, factor: 5, backward, block_len: 1 }),
        1,
        bits,
    )
}

#[test]
fn the_fused_schedule_takes_twelve_stages_and_then_eight_a_pass() {
    for (bits, passes) in
        [(1, 1), (12, 1), (13, 2), (18, 2), (20, 2), (21, 3), (24, 3), (28, 3), (30, 4), (42, 5)]
    {
        assert_eq!(Launch::new(&xor(bits, Middle::Nothing), FUSED).passes(), passes, "2^{bits}");
    }
}

#[test]
fn reduction_product_and_factor_cost_no_dispatch() {
    assert_eq!(Launch::new(&xor(12, Middle::Convolve), FUSED).dispatch_count(), 1);
    assert_eq!(Launch::new(&xor(24, Middle::Convolve), FUSED).dispatch_count(), 7);
    assert_eq!(
        Launch::new(&xor(24, Middle::Nothing), Tiling { per_stage: true, ..FUSED }).dispatch_count(),
        24
    );
}

#[test]
fn the_per_stage_schedule_has_a_pass_for_each_stage_and_each_other_kernel() {
    let passes = |program| Launch::new(&program, Tiling { per_stage: true, ..FUSED }).passes();
    assert_eq!(passes(xor(24, Middle::Convolve)), 3 * 24 + 1);
    assert_eq!(passes(program(Kernel::Ranked, 1, 20)), 3 * 20 + 4);
}

#[test]
fn ranks_and_rows_share_dispatches() {
    let count = |rows, bits| Launch::new(&program(Kernel::Ranked, rows, bits), FUSED).dispatch_count();
    assert_eq!([count(1, 20), count(4, 10), count(1000, 10)], [7, 1, 1]);
}

#[test]
fn a_larger_tile_of_ranks_moves_less() {
    let moved = |workgroup_words, rows, bits| {
        let launch = Launch::new(&program(Kernel::Ranked, rows, bits), Tiling { workgroup_words, ..FUSED });
        launch.traffic() as f64 / f64::from(4 << 20)
    };
    assert_eq!([moved(3072, 1024, 10), moved(6144, 1024, 10)], [7.75, 5.5]);
    assert_eq!([moved(3072, 1, 20), moved(6144, 1, 20)], [78.0, 72.0]);
}

fn min_plus_convolution(bits: u32) -> Launch {
    let mut program = program(Kernel::Direct, 1, bits);
    let Group::Alone(step) = &mut program.groups[0] else { panic!("it is one step") };
    step.domain = Domain::Semiring(Semiring::MinPlus, NumberType::F32);
    Launch::new(&program, FUSED)
}

#[test]
fn a_direct_sum_keeps_many_threads_on_products_that_are_wanted() {
    /// Of a workgroup's threads, those whose products are wanted.
    const WORKING: u64 = 243;
    let launch = min_plus_convolution(20);
    let (mut stepped, mut on_many_threads) = (0, 0);
    for dispatch in launch.dispatches.iter().filter(|it| it.shader == Shader::Direct) {
        // A thread takes 81 products from each pair of blocks.
        let pairs = 1 << (dispatch.args.get("size") - dispatch.args.get("part_bits"));
        let products = dispatch.groups * pairs * THREADS * 81;
        let at_once = dispatch.groups.min(dispatch.groups_within(FUSED.submission_work));
        stepped += products;
        on_many_threads += if at_once * WORKING >= 10_000 { products } else { 0 };
    }
    assert_eq!(stepped / THREADS * WORKING, 3u64.pow(20));
    assert_eq!(on_many_threads * 10_000 / stepped, 9998);
    assert_eq!((launch.passes(), launch.dispatch_count()), (19, 19));
}

#[test]
fn a_long_direct_sum_has_short_workgroups_and_one_array_of_scratch() {
    for bits in [20, 24, 28, 30] {
        let launch = min_plus_convolution(bits);
        assert!(launch.dispatches.iter().all(|it| it.group_work * 16 <= FUSED.submission_work), "2^{bits}");
        assert!(launch.program.bytes() <= 4 * (4 << bits), "2^{bits}");
    }
}

#[test]
fn steps_share_their_scratch() {
    let mut twice = program(Kernel::Ranked, 1, 40);
    twice.groups.extend_from_within(..);
    let launch = Launch::new(&twice, Tiling { per_stage: true, ..FUSED });
    assert_eq!(launch.program.bytes(), twice.bytes() + 2 * 41 * (4 << 40));
    // The lowest 6 bits of a set need no planes.
    assert_eq!(Launch::new(&twice, FUSED).program.bytes(), twice.bytes() + 2 * 35 * (4 << 40));
    assert!(launch.dispatch_count() > launch.passes());
}

#[test]
fn overhead_is_at_most_an_eighth_of_a_workable_budget() {
    assert!((16..40).flat_map(|bits| [2u64 << bits, 3 << bits]).all(|it| overhead(it / 2) <= it / 16));
}

#[test]
fn multiplying_by_a_divisors_constants_divides_exactly() {
    for value in (1..2000).chain((11..=30).flat_map(|bits| [(1 << bits) - 1, 1 << bits, (1 << bits) + 1])) {
        let [_, multiplier, shift, _] = divisor(value);
        let last_multiple = (1 << 31) / value * value;
        for n in [0, value - 1, value, last_multiple - 1, (1 << 31) - 1] {
            assert_eq!((n * u64::from(multiplier)) >> (31 + shift), n / value, "{n} / {value}");
        }
    }
}
