//! Probes of the kernels that each do one whole step.

use super::data::Holds;
use super::draft::{Draft, Probe};
use crate::algebra::Arithmetic;
use crate::plan::lower::Recipe;
use crate::plan::program::{Kernel, Mode};
use crate::plan::view::{Dims, PLANE, View};

/// An array of so many planes, each of which fills one workgroup and part of a second.
fn planes(count: u64) -> Dims {
    [count, 2, 1, 1, 150]
}

fn plane(array: View, index: u64) -> View {
    array.slice(PLANE, index, 1)
}

pub fn fill(mut draft: Draft) -> Probe {
    let target = draft.array(planes(2), Holds::Residues);
    draft.step(Kernel::Fill(draft.data.factor() as u64), target, &[]);
    draft.finish()
}

/// Each mode, from a source of each width that the domain takes.
pub fn map(mut draft: Draft, in_place: bool) -> Probe {
    let domain = draft.domain;
    let widths =
        if in_place || domain.ring().is_none() { vec![domain.width()] } else { vec![1, 2, domain.width()] };
    let target = draft.array(planes(3 * widths.len() as u64), Holds::Residues);
    let sources: Vec<View> = widths.into_iter().map(|it| draft.array(planes(1), Holds::Words(it))).collect();
    let spare = plane(target, 2);
    let modes = &[Mode::Set, Mode::Add, Mode::Multiply][..if draft.data.subtracts() { 3 } else { 2 }];
    let uses = sources.iter().flat_map(|&it| modes.iter().map(move |&mode| (mode, it)));
    for (index, (mode, source)) in (0..).zip(uses) {
        let target = plane(target, index);
        // A semiring has no factor that would change an entry where it is.
        let own = if draft.data.subtracts() { target } else { spare };
        let source = if in_place { own } else { source };
        draft.step(Kernel::Map { mode, factor: draft.data.factor() }, target, &[source]);
    }
    draft.finish()
}

/// A divisor with an odd part, and a power of two, which wide entries shift by more than a word.
pub fn divide(mut draft: Draft, in_place: bool) -> Probe {
    let (width, signed) = (draft.domain.width(), draft.domain.arithmetic() == Arithmetic::Wrapping);
    let power_of_two = if width == 1 { 1 << 7 } else { 1 << 35 };
    let multiples = Holds::MultiplesOf(3 * power_of_two);
    let target = draft.array(planes(2), if in_place { multiples } else { Holds::Words(width.min(2)) });
    let source = if in_place { target } else { draft.array(planes(2), multiples) };
    draft.step(Kernel::Divide { divisor: 24, signed: false }, plane(target, 0), &[plane(source, 0)]);
    draft.step(Kernel::Divide { divisor: power_of_two, signed }, plane(target, 1), &[plane(source, 1)]);
    draft.finish()
}

pub fn permute(mut draft: Draft) -> Probe {
    let [target, source] = [(); 2].map(|()| draft.array([1, 2, 3, 15, 7], Holds::Words(1)));
    draft.step(Kernel::Permute(draft.builder.table(Recipe::Countdown(15))), target, &[source]);
    draft.finish()
}

/// One shape whose squares trade places with others, and one whose columns leave gaps in a tile.
pub fn reverse(draft: &Draft) -> Vec<Probe> {
    let with_shape = |shape| {
        let mut draft = draft.clone();
        let target = draft.array(shape, Holds::Words(1));
        draft.step(Kernel::Reverse, target, &[]);
        draft.finish()
    };
    [[1, 1, 1, 1 << 12, 1], [1, 2, 3, 32, 20]].map(with_shape).into()
}

pub fn rotate(mut draft: Draft) -> Probe {
    let [target, source, between] = [(); 3].map(|()| draft.array([3, 2, 2, 3, 11], Holds::Residues));
    draft.step(Kernel::Rotate { root: 1, negacyclic: false }, between, &[source]);
    draft.step(Kernel::Rotate { root: 2, negacyclic: true }, target, &[between]);
    draft.finish()
}

pub fn multiply(mut draft: Draft) -> Probe {
    let [target, first, second] = [(); 3].map(|()| draft.array(planes(3), Holds::Residues));
    draft.step(Kernel::Multiply, target, &[first, second]);
    draft.finish()
}

/// By a bit in each word of the counts.
pub fn binomial(mut draft: Draft) -> Probe {
    let [target, source, between] = [(); 3].map(|()| draft.array(planes(3), Holds::Residues));
    let counts = draft.array(planes(1), Holds::Words(2));
    draft.step(Kernel::Binomial { shift: 2, bit: 31 }, between, &[source, counts]);
    draft.step(Kernel::Binomial { shift: 5, bit: 32 }, target, &[between, counts]);
    draft.finish()
}

pub fn gather(mut draft: Draft) -> Probe {
    let target = draft.array(planes(4), Holds::Residues);
    let source = draft.array(planes(16), draft.any_words());
    draft.step(Kernel::Gather { top: 0b1101 }, target, &[source]);
    draft.finish()
}

/// The empty set replaces the target, and any other adds to it.
pub fn scatter(mut draft: Draft) -> Probe {
    let [target, source] = [8, 4].map(|count| draft.array(planes(count), Holds::Residues));
    for top in [0, 0b010] {
        draft.step(Kernel::Scatter { top }, target, &[source]);
    }
    draft.finish()
}
