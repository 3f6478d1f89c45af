//! Probes of the kernels of subset convolution. Most of those do only part of a step, which the probe spells out in
//! smaller steps for the CPU.

use super::data::Holds;
use super::draft::{Draft, Probe};
use crate::plan::gpu::pass::PassWork;
use crate::plan::gpu::pending::PendingArray;
use crate::plan::gpu::ranked::{Band, Upper};
use crate::plan::gpu::stages::Stages;
use crate::plan::gpu::{Access, Direction, THREADS};
use crate::plan::program::{Butterfly, Kernel, Leg, LegKind, Mode, Transform};
use crate::plan::shortcut::Shortcut;
use crate::plan::view::{Dims, MID, PLANE, ROW, View};

/// The per-stage kernels are probed on the subsets of this many elements.
const SET_BITS: u64 = 3;

/// Rows of those sets, enough for more than one workgroup.
fn short_rows(planes: u64) -> Dims {
    [planes, 37, 1, 1 << SET_BITS, 1]
}

/// Some planes of one set in each row. With `len`, of that many neighbouring sets.
fn planes_at(array: View, first_plane: u64, planes: u64, set: u64, len: u64) -> View {
    array.slice(PLANE, first_plane, planes).slice(MID, set, len)
}

fn elements_in(set: u64) -> u64 {
    set.count_ones().into()
}

pub fn split(mut draft: Draft) -> Probe {
    let ranks = draft.array(short_rows(SET_BITS + 2), Holds::Residues);
    let source = draft.array(short_rows(2), draft.any_words());
    let (domain, factor) = (draft.domain, draft.data.factor());
    draft.builder.fill(domain, ranks, 0);
    for set in 0..1 << SET_BITS {
        let target = planes_at(ranks, elements_in(set), 2, set, 1);
        draft.builder.map(domain, Mode::Set, target, factor, source.slice(MID, set, 1));
    }
    draft.finish_with(|lowering| lowering.rank_split(ranks, source, domain.encode(factor)))
}

pub fn pick(mut draft: Draft) -> Probe {
    let [target, ranks] = [2, SET_BITS + 2].map(|planes| draft.array(short_rows(planes), Holds::Residues));
    for set in 0..1 << SET_BITS {
        draft.builder.copy(
            draft.domain,
            target.slice(MID, set, 1),
            planes_at(ranks, elements_in(set), 2, set, 1),
        );
    }
    draft.finish_with(|lowering| lowering.rank_pick(target, ranks))
}

pub fn product(mut draft: Draft) -> Probe {
    let [ours, theirs] = [(); 2].map(|()| draft.array(short_rows(SET_BITS + 2), Holds::Residues));
    multiply_blocks(&mut draft, ours, theirs, 1);
    draft.finish_with(|lowering| lowering.rank_product(ours, theirs, 1, SET_BITS + 2))
}

pub fn block(mut draft: Draft) -> Probe {
    // Ranks enough to fill the pipeline's workgroup memory, in rows of two tiles.
    let tile =
        draft.ask(|lowering| lowering.rank_tile(23, THREADS.ilog2())).expect("every device holds these");
    let block_len = 1 << tile.point_bits;
    let [ours, theirs] = [(); 2].map(|()| draft.array([3, 2, 1, 2 * block_len, 1], Holds::Residues));
    multiply_blocks(&mut draft, ours, theirs, block_len);
    let factor = Band { view: ours, lowered: block_len, raised: 0, spare: 1, shifts: false };
    let product = Band { lowered: 0, raised: block_len, ..factor };
    draft.finish_with(|lowering| lowering.low_bits_product(tile, factor, theirs, product))
}

/// The steps for what `rank_product` and `rank_block` do: a ranked product of each block, in place.
///
/// A block whose number has u bits set takes u + 2 planes of each factor, and its result replaces the planes from u on.
/// Like every product in a shader, it is divided by the domain's unit.
fn multiply_blocks(draft: &mut Draft, ours: View, theirs: View, block_len: u64) {
    let domain = draft.domain;
    let over_unit = draft.ring().invert(domain.unit()).expect("the unit has an inverse");
    for block in 0..ours.shape[MID] / block_len {
        let (upper, start) = (elements_in(block), block * block_len);
        let factors = [ours, theirs].map(|factor| planes_at(factor, 0, upper + 2, start, block_len));
        let planes = ours.shape[PLANE] - upper;
        let product = draft.builder.planes(domain.width(), planes, ours.shape[ROW], block_len);
        draft.step(Kernel::Ranked, product.digit(block_len, 1), &factors);
        let target = planes_at(ours, upper, planes, start, block_len);
        draft.builder.map(domain, Mode::Set, target, over_unit, product.digit(block_len, 1));
        draft.builder.release(&[product]);
    }
}

/// Rows that take several tiles each, and rows that share a tile.
pub fn rows(draft: &Draft, in_place: bool) -> Vec<Probe> {
    let of = |(rows, bits): (u64, u32)| {
        let (mut draft, shape) = (draft.clone(), [1, rows, 1, 1 << bits, 1]);
        let halves = draft.array([2, rows, 1, 1 << bits, 1], draft.any_words());
        let [first, apart] = [(); 2].map(|()| draft.array(shape, draft.any_words()));
        let second = if in_place { halves.slice(PLANE, 1, 1) } else { apart };
        draft.step(Kernel::Ranked, halves.slice(PLANE, 0, 1), &[first, second]);
        draft.finish()
    };
    [(2, 9), (5, 6)].map(of).into()
}

pub fn exp(mut draft: Draft) -> Probe {
    let shape = [1, 3, 1, 1, 1 << Shortcut::EXP_BITS];
    let [target, source] = [(); 2].map(|()| draft.array(shape, draft.any_words()));
    draft.builder.exp(draft.domain, target, source);
    draft.finish_with(|lowering| _ = lowering.short_exp(target, source))
}

/// A pass whose stages take every exchange through workgroup memory, and one over rows so long that some workgroups
/// have no plane to move.
pub fn pass(draft: &Draft, direction: Direction, access: Access) -> Vec<Probe> {
    let tile_bits = draft.tiling.tile_bits;
    let exchanging = Stages::new(Butterfly::Or, 3, 16, None);
    let long = Stages::new(Butterfly::Or, 2, 1 << (tile_bits - 2), None);
    vec![
        one_pass(draft.clone(), exchanging, 4, direction, access),
        one_pass(draft.clone(), long, 1, direction, access),
    ]
}

/// Each row has one upper bit besides those of the stages, as if for another pass.
fn one_pass(mut draft: Draft, stages: Stages, rows: u64, direction: Direction, access: Access) -> Probe {
    let (domain, other_bit) = (draft.domain, stages.stride << stages.count);
    let (own_bits, len) = (other_bit - stages.stride, 2 * other_bit);
    let upper = Upper { bits: own_bits | other_bit, passes: Vec::new() };
    let all_planes = [upper.count() + 1, rows, 1, len, 1];
    let is_forward = direction == Direction::Forward;

    // Only the first pass, which splits a source into planes, reduces its entries and scales them.
    let factor = (is_forward && !access.in_place).then(|| draft.data.factor());
    let mut array = |packs: bool, is_a_steps_own: bool| {
        let shape = if is_a_steps_own { [1, rows, 1, len, 1] } else { all_planes };
        let holds = if factor.is_some() { draft.any_words() } else { Holds::Residues };
        draft.array_at(u64::from(!packs), shape, holds)
    };
    let target = array(access.packs_stores, !is_forward && !access.in_place);
    let origin = if access.in_place { target } else { array(access.packs_loads, is_forward) };
    let band = |view, lowered, raised| Band { view, lowered, raised, spare: 0, shifts: false };
    let (loads, stores) = match (is_forward, access.in_place) {
        (true, false) => (Band::of_step(origin), band(target, own_bits, 0)),
        (true, true) => (band(origin, other_bit, 0), band(target, upper.bits, 0)),
        (false, true) => (band(origin, 0, upper.bits), band(target, 0, other_bit)),
        (false, false) => (band(origin, 0, own_bits), Band::of_step(target)),
    };

    // The CPU copies the band into an array of all planes, transforms that, and copies the other band out.
    let whole = draft.builder.planes(domain.width(), all_planes[PLANE], rows, len).reshape(all_planes);
    draft.builder.fill(domain, whole, 0);
    for (in_band, in_whole) in runs(loads, whole, &upper, stages.stride) {
        draft.builder.map(domain, Mode::Set, in_whole, factor.unwrap_or(1), in_band);
    }
    let leg = |bit| Leg { kind: LegKind::Stages(Butterfly::Or, None), len: 2, stride: stages.stride << bit };
    let transform = Transform::one_way((0..stages.count).rev().map(leg).collect(), !is_forward, 1);
    draft.builder.transform_step(
        domain,
        transform,
        whole.reshape([1, all_planes[PLANE] * rows, 1, 1, len]),
        &[],
    );
    for (in_band, in_whole) in runs(stores, whole, &upper, stages.stride) {
        draft.builder.copy(domain, in_band, in_whole);
    }

    let (mut data, ends) =
        (PendingArray { view: whole, pending_factor: factor, pending_load: None }, upper.ends(loads, stores));
    draft.finish_with(|lowering| lowering.pass(&stages, PassWork::OneWay(direction), &mut data, ends))
}

/// For each run of sets that share their upper bits: the band's planes in its own view, and in an array of all planes.
fn runs(band: Band, whole: View, upper: &Upper, run_len: u64) -> Vec<(View, View)> {
    let of_run = |set: u64| {
        let first = elements_in(set & upper.bits & !band.lowered);
        let planes = elements_in(set | band.raised) + band.spare + 1 - first;
        let in_band = planes_at(band.view, if band.shifts { 0 } else { first }, planes, set, run_len);
        (in_band, planes_at(whole, first, planes, set, run_len))
    };
    (0..whole.shape[MID]).step_by(run_len as usize).map(of_run).collect()
}
