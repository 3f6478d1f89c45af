//! Probes of the kernels that only packed bits need.

use super::data::{Holds, TestData};
use super::draft::{Draft, Probe};
use crate::algebra::NumberType;
use crate::plan::packing::WORD_BITS;
use crate::plan::program::{Kernel, Middle, Transform};

pub fn signs(mut draft: Draft) -> Probe {
    let (words, bits) = (12, TestData::of_type(NumberType::U32));
    let target = draft.array([1, 1, words, WORD_BITS, 1], draft.any_words());
    let source = draft.array_of([1, 1, words, 1, 1], 1, bits.entries(Holds::Words(1), words, 1));
    draft.step(Kernel::Signs, target, &[source]);
    draft.finish().exactly()
}

/// All the stages of `or`, and some of `and`.
pub fn within_words(draft: &Draft) -> Vec<Probe> {
    let probe = |(stages, reversed)| {
        let mut draft = draft.clone();
        let target = draft.array([1, 1, 1, 1, 300], draft.any_words());
        let middle = Middle::WithinWords { stages, reversed };
        let transform = Transform { middle, ..Transform::one_way(Vec::new(), false, 1) };
        draft.builder.transform_step(draft.domain, transform, target, &[]);
        draft.finish()
    };
    [(5, false), (3, true)].map(probe).into()
}
