//! Probes of the kernels of the direct sum.

use super::data::Holds;
use super::draft::{Draft, Probe};
use crate::plan::program::{Kernel, Mode};
use crate::plan::sets::SetsOfSize;
use crate::plan::view::{MID, OUTER, PLANE, View};

/// Rows of several blocks, rows that share a workgroup, and rows shorter than a tile.
pub fn products(draft: &Draft) -> Vec<Probe> {
    let with_size = |(rows, bits): (u64, u32)| {
        let mut draft = draft.clone();
        let [target, first, second] =
            [rows, rows, 1].map(|rows| draft.array([1, rows, 1, 1 << bits, 1], Holds::Residues));
        draft.step(Kernel::Direct, target, &[first, second]);
        draft.finish()
    };
    [(2, 11), (9, 6), (33, 2)].map(with_size).into()
}

/// Three parts, for the blocks with one element of two and then added to those with both.
pub fn fold(mut draft: Draft) -> Probe {
    const BLOCK: u64 = 128;
    let target = draft.array([1, 2, 1, 4 * BLOCK, 1], Holds::Residues);
    let folds = [(1, false), (2, true)].map(|(size, adds)| {
        let sets = SetsOfSize { bits: 2, size };
        (sets, draft.array([3, 2, sets.count(), BLOCK, 1], Holds::Residues), adds)
    });
    for (sets, parts, adds) in folds {
        for (place, part) in (0..sets.count()).flat_map(|place| (0..3).map(move |part| (place, part))) {
            let mode = if adds || part > 0 { Mode::Add } else { Mode::Set };
            let block = target.slice(MID, sets.at(place) * BLOCK, BLOCK);
            draft.step(
                Kernel::Map { mode, factor: 1 },
                block,
                &[parts.slice(OUTER, place, 1).slice(PLANE, part, 1)],
            );
        }
    }
    draft.finish_with(|lowering| {
        folds.into_iter().for_each(|(sets, parts, adds)| lowering.fold(sets, target, parts, adds))
    })
}

/// Rows that fit one block in every domain, and short ones.
pub fn recurrences(draft: &Draft, in_place: bool) -> Vec<Probe> {
    let with_size = |(rows, bits): (u64, u32)| {
        let (mut draft, len) = (draft.clone(), 1 << bits);
        draft.data = draft.data.for_long_products();
        let [own, weights, other]: [View; 3] =
            [2 * len, len, len].map(|len| draft.array([1, rows, 1, len, 1], Holds::Residues));
        let known = if in_place { own.slice(MID, 0, len) } else { other };
        draft.step(Kernel::Recurrence, own.slice(MID, len, len), &[weights, known]);
        draft.finish()
    };
    [(3, 8), (65, 3)].map(with_size).into()
}
