//! Every shader against the definition of its step.

use super::samples::{self, Sample};
use super::{execute, fused, model, open};
use crate::algebra::Ring;
use crate::gpu::Gpu;
use crate::plan::gpu::{Launch, Tiling};
use crate::plan::program::{Butterfly, Middle};
use crate::tuning::Tuning;

const PRIME: u128 = 4_294_967_291;

/// For each width: odd, even and the whole range of the words.
const MODULI: [u128; 11] = [
    1,
    2,
    1_000_000_000,
    PRIME,
    1 << 32,
    (1 << 64) - 59,
    6 << 40,
    1 << 64,
    (1 << 127) - 1,
    15 << 70,
    1 << 100,
];

fn check(gpu: &mut Gpu, tiling: Tiling, samples: impl IntoIterator<Item = Sample>) {
    for Sample { program, contents } in samples {
        let (launch, before) = (Launch::new(&program, tiling), gpu.stats.dispatches);
        let (got, wanted) = (
            execute(gpu, &launch, &contents).unwrap(),
            model::apply(program.steps().next().unwrap(), &contents),
        );
        let wrong = got.iter().zip(&wanted).position(|(got, wanted)| got != wanted);
        assert_eq!(wrong, None, "{:?} with {tiling:?}", program.groups);
        assert!(gpu.stats.dispatches >= before + launch.passes() && launch.passes() > 0);
    }
}

#[test]
fn pointwise_steps_are_right_in_every_ring_with_either_multiplier() {
    for no_int64 in [false, true] {
        let mut gpu = open(Tuning { no_int64, ..Tuning::default() });
        check(&mut gpu, fused(12), MODULI.into_iter().flat_map(|it| samples::pointwise(Ring::new(it))));
    }
}

#[test]
fn scans_matrices_and_powers_are_right_in_every_width() {
    let rings = [1_000_000_000, PRIME, 1 << 64, 15 << 70].map(Ring::new);
    check(&mut open(Tuning::default()), fused(8), rings.into_iter().flat_map(samples::scans_and_matrices));
}

#[test]
fn the_ranked_product_sums_over_covering_pairs() {
    let rings = [1_000_000_000, PRIME, 6 << 40].map(Ring::new);
    let mut gpu = open(Tuning::default());
    let least = Tiling { workgroup_words: 3072, ..fused(8) };
    for tiling in [least, gpu.tiling(), Tiling { per_stage: true, ..least }] {
        check(&mut gpu, tiling, rings.into_iter().flat_map(samples::ranked));
    }
}

#[test]
fn a_reversal_takes_each_entry_from_its_reversed_index() {
    check(&mut open(Tuning::default()), fused(12), samples::reversals(Ring::new(PRIME)));
}

#[test]
fn butterflies_are_right_at_any_offset_and_stride_on_both_schedules() {
    let (mut gpu, ring) = (open(Tuning::default()), Ring::new(PRIME));
    // Bits, then offset, rows and inner length. Thirteen bits take three passes of this tile.
    let shapes = [
        (1, [0, 1, 1]),
        (3, [4, 77, 1]),
        (9, [0, 1, 2]),
        (5, [0, 2, 3]),
        (6, [1, 1, 17]),
        (5, [0, 3, 20]),
        (13, [0, 1, 1]),
    ];
    for butterfly in
        [Butterfly::Xor, Butterfly::Or, Butterfly::And, Butterfly::Ntt, Butterfly::Gray, Butterfly::Matrix]
    {
        for (per_stage, (bits, layout)) in
            [false, true].into_iter().flat_map(|it| shapes.map(|shape| (it, shape)))
        {
            let legs = samples::stages(ring, butterfly, bits);
            check(&mut gpu, Tiling { per_stage, ..fused(8) }, samples::transforms(ring, &legs, layout));
        }
    }
}

#[test]
fn negacyclic_legs_and_blocks_take_their_own_twiddles() {
    let mut gpu = open(Tuning::default());
    for (per_stage, bits) in [(false, 3), (false, 9), (true, 4)] {
        check(&mut gpu, Tiling { per_stage, ..fused(8) }, samples::negacyclic(Ring::new(PRIME), bits, 1));
    }
}

#[test]
fn every_tile_size_keeps_the_order_of_the_stages() {
    let (mut gpu, ring) = (open(Tuning::default()), Ring::new(998_244_353));
    for tile_bits in 9..=gpu.tiling().tile_bits {
        for (bits, inner) in [(2, 1), (7, 1), (tile_bits + 1, 1), (tile_bits - 4, 16)] {
            let legs = samples::stages(ring, Butterfly::Ntt, bits);
            check(
                &mut gpu,
                fused(tile_bits),
                [samples::transform(ring, &legs, [0, 1, inner], Middle::Convolve, [true; 2])],
            );
        }
    }
}

#[test]
fn wide_entries_cross_workgroup_memory_whole() {
    let mut gpu = open(Tuning::default());
    for (modulus, butterfly) in [((1 << 64) - 59, Butterfly::Ntt), ((1 << 127) - 1, Butterfly::Xor)] {
        let ring = Ring::new(modulus);
        let (legs, tiling) = (samples::stages(ring, butterfly, 13), fused(gpu.tiling().tile_bits));
        check(&mut gpu, tiling, [samples::transform(ring, &legs, [1, 1, 1], Middle::Nothing, [true, false])]);
    }
}

#[test]
fn dispatches_cut_into_ranges_and_rows_give_the_same_answers() {
    let ring = Ring::new(PRIME);
    let legs = samples::stages(ring, Butterfly::Xor, 9);
    let samples = || samples::transforms(ring, &legs, [0, 7, 1]).into_iter().chain(samples::ranked(ring));
    check(&mut open(Tuning { max_groups: Some(3), ..Tuning::default() }), fused(8), samples());

    let (mut gpu, tiling) = (open(Tuning::default()), Tiling { submission_work: 10_000, ..fused(8) });
    check(&mut gpu, tiling, samples());
    let count =
        |of: fn(&Launch) -> u64| samples().map(|it| of(&Launch::new(&it.program, tiling))).sum::<u64>();
    assert_eq!(gpu.stats.dispatches, count(Launch::dispatch_count));
    assert!(gpu.stats.dispatches > count(Launch::passes));
}
