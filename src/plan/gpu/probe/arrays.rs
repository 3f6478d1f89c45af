//! Probes of the kernels that convert or reduce an array.

use super::data::{Holds, TestData};
use super::draft::{Draft, Probe};
use crate::algebra::{Arithmetic, NumberType};
use crate::plan::program::{Kernel, Reduction};

/// The types that the entries of a draft's domain may have.
pub fn types_of(draft: &Draft) -> Vec<NumberType> {
    let width = draft.domain.width();
    match draft.domain.arithmetic() {
        Arithmetic::Float => vec![NumberType::float(width)],
        Arithmetic::Wrapping => vec![NumberType::signed(width), NumberType::unsigned(width)],
        _ => vec![NumberType::unsigned(width)],
    }
}

/// Absolute values, and each type that can be widened to the domain's.
pub fn convert(draft: &Draft) -> Vec<Probe> {
    use NumberType::{F32, I32, I64, U32, U64};
    let shape = [1, 2, 1, 1, 150];
    let narrower: &[NumberType] = match types_of(draft)[0] {
        I64 => &[I32, U32],
        NumberType::F64 => &[I32, U32, I64, U64, F32],
        _ => &[],
    };
    let probe = |from: Option<NumberType>| {
        let mut draft = draft.clone();
        let target = draft.array(shape, draft.any_words());
        let data = from.map_or(draft.data, TestData::of_type);
        let source = draft.array_of(shape, data.domain.width(), data.entries(Holds::Residues, 300, 1));
        draft.step(from.map_or(Kernel::Abs, Kernel::Widen), target, &[source]);
        draft.finish().exactly()
    };
    [None].into_iter().chain(narrower.iter().copied().map(Some)).map(probe).collect()
}

/// Each reduction that the domain has, on each of its types.
pub fn reduce(draft: &Draft) -> Vec<Probe> {
    use Reduction::*;
    let reductions: &[Reduction] = match draft.domain.arithmetic() {
        Arithmetic::Float => &[Sum, Greatest, Least],
        Arithmetic::Wrapping => &[Sum, Greatest, Least, MagnitudeBits, MagnitudeSum],
        _ => &[Sum],
    };
    let probe = |reduction, number| {
        let mut draft = draft.clone();
        let [target, source] = [1, 3].map(|len| draft.array([1, 1, 2, len, 150], draft.any_words()));
        draft.step(Kernel::Reduce { reduction, number }, target, &[source]);
        draft.finish()
    };
    let of_type = |number| reductions.iter().map(move |&reduction| probe(reduction, number));
    types_of(draft).into_iter().flat_map(of_type).collect()
}
