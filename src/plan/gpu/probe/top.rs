//! Probes of the kernels that find the greatest entries.

use super::arrays::types_of;
use super::draft::{Draft, Probe};
use crate::algebra::{NumberType, joined};
use crate::plan::program::Kernel;
use crate::plan::top::{RECORD, stored_index};

/// A few of a line that fills its workgroup, and all of many short lines that share one.
pub fn select(draft: &Draft) -> Vec<Probe> {
    let probe = |number, (lines, len, count): (u64, u64, u64)| {
        let mut draft = draft.clone();
        let [target, source] =
            [RECORD * count, len].map(|len| draft.array([1, 2, lines, len, 1], draft.any_words()));
        draft.step(Kernel::Select(number), target, &[source]);
        draft.finish().exactly()
    };
    let of_type = |number| [(1, 1000, 5), (20, 27, 27)].map(|sizes| probe(number, sizes));
    types_of(draft).into_iter().flat_map(of_type).collect()
}

/// Lists of which the last is short, with indices whose low parts carry.
pub fn merge(draft: &Draft) -> Vec<Probe> {
    let (lines, list_len, records, span) = (12, 5, 23, (3 << 20) + 900_000);
    let probe = |number: NumberType| {
        let (mut draft, width) = (draft.clone(), number.width() as usize);
        let target = draft.array([1, lines, 1, RECORD * 9, 1], draft.any_words());
        let random = draft.data.entries(draft.any_words(), lines * records, 1);
        let mut values: Vec<u64> = random.chunks(width).map(joined).collect();
        for list in values.chunks_mut(records as usize).flat_map(|line| line.chunks_mut(list_len as usize)) {
            list.sort_by_key(|&bits| std::cmp::Reverse(magnitude(number, bits)));
        }
        let record =
            |(value, place): (u64, u64)| stored_index(number, place * 7919).into_iter().chain([value]);
        let numbers = values.into_iter().zip(0..).flat_map(record);
        let words = numbers.flat_map(|bits| [bits as u32, (bits >> 32) as u32].into_iter().take(width));
        let source = draft.array_of([1, lines, 1, RECORD * records, 1], width as u64, words.collect());
        draft.step(Kernel::Merge { number, list_len, span }, target, &[source]);
        draft.finish().exactly()
    };
    types_of(draft).into_iter().map(probe).collect()
}

/// A number that rises with an entry's absolute value.
fn magnitude(number: NumberType, bits: u64) -> u128 {
    match number.is_float() {
        true => number.float_of(bits).abs().to_bits().into(),
        false => number.integer_of(bits).unsigned_abs(),
    }
}
