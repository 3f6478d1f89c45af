//! Copies that pad, repeat, crop or regroup the dimensions of an array.

use super::builder::Builder;
use crate::algebra::Domain;
use crate::plan::request::Request;
use crate::plan::shortcut::Overlay;
use crate::plan::view::{MID, View};

/// What becomes of one dimension of a row.
#[derive(Clone, Copy)]
pub struct Resize {
    pub from: u64,
    pub to: u64,
    /// Whether it grows by repeating its one index, and not by zeros.
    pub repeats: bool,
}

/// Two neighbouring dimensions that change places, above `inner` entries.
#[derive(Clone, Copy)]
pub struct Exchange {
    upper: u64,
    lower: u64,
    inner: u64,
}

impl Exchange {
    /// Those that bring the chosen dimensions together, below all others. Each keeps its order among its kind.
    /// A dimension is a length and whether it is chosen, outermost first. All lie above `inner` entries.
    pub fn gathering(dimensions: &[(u64, bool)], inner: u64) -> Vec<Self> {
        let mut inner = inner * dimensions.iter().map(|&(len, _)| len).product::<u64>();
        let (mut chosen, mut exchanges) = (1, Vec::new());
        for run in dimensions.chunk_by(|one, next| one.1 == next.1) {
            let len = run.iter().map(|&(len, _)| len).product::<u64>();
            inner /= len;
            if run[0].1 {
                chosen *= len;
            } else if chosen > 1 && len > 1 {
                exchanges.push(Self { upper: chosen, lower: len, inner });
            }
        }
        exchanges
    }

    pub fn undoing(exchanges: &[Self]) -> Vec<Self> {
        exchanges.iter().rev().map(|it| Self { upper: it.lower, lower: it.upper, inner: it.inner }).collect()
    }
}

impl Builder<'_> {
    /// One of the inputs, in the shape of the work and the width of the domain.
    pub fn padded(&mut self, domain: Domain, request: &Request, inputs: &[View], index: usize) -> View {
        let dimensions = request.dimensions.iter();
        let resizes =
            dimensions.map(|it| Resize { from: it.inputs[index], to: it.work, repeats: !it.is_worked });
        self.resized(domain, inputs[index], &resizes.collect::<Vec<_>>())
    }

    /// The output, from a result in the shape of the work.
    pub fn cropped(&mut self, request: &Request, result: View) -> View {
        let resizes =
            request.dimensions.iter().map(|it| Resize { from: it.work, to: it.result, repeats: false });
        self.resized(request.domain_for_copies(), result, &resizes.collect::<Vec<_>>())
    }

    /// The array itself if its entries are as wide as the domain's, and otherwise a copy.
    pub fn in_width_of(&mut self, domain: Domain, array: View) -> View {
        let len = array.row_len();
        self.resized(domain, array, &[Resize { from: len, to: len, repeats: false }])
    }

    /// The array itself if nothing changes, not even its width. Otherwise it is a copy in a buffer of its own, which
    /// takes a pass for each dimension that changes. They come outermost first.
    pub fn resized(&mut self, domain: Domain, array: View, resizes: &[Resize]) -> View {
        let mut changes: Vec<(Resize, u64)> = Vec::new();
        let mut inner = 1;
        for &resize in resizes.iter().rev() {
            changes.extend((resize.from != resize.to).then_some((resize, inner)));
            inner *= resize.to;
        }
        if changes.is_empty() && array.width != domain.width() {
            changes.push((Resize { from: inner, to: inner, repeats: false }, 1));
        }
        let mut source = array;
        for (done, &(resize, inner)) in changes.iter().enumerate() {
            let len = source.row_len() / resize.from * resize.to;
            let target = self.next_copy(domain, array.rows(), len, done + 1 == changes.len());
            self.resize(domain, target, source, resize, inner);
            self.release((done > 0).then_some(source).as_slice());
            source = target;
        }
        source
    }

    fn resize(&mut self, domain: Domain, target: View, source: View, resize: Resize, inner: u64) {
        let Resize { from, to, repeats } = resize;
        if !repeats && from <= to && from * inner == source.row_len() {
            return self.load(domain, Overlay::aligned(target, source), 1);
        }
        let (target, source) = (target.digit(to, inner), source.digit(from, inner));
        if repeats {
            return self.copy(domain, target, source);
        }
        let kept = from.min(to);
        self.copy(domain, target.slice(MID, 0, kept), source.slice(MID, 0, kept));
        self.fill(domain, target.slice(MID, kept, to - kept), 0);
    }

    /// The array itself if there are no exchanges, and otherwise a copy in a buffer of its own.
    pub fn exchanged(&mut self, domain: Domain, array: View, exchanges: &[Exchange]) -> View {
        if exchanges.is_empty() {
            return array;
        }
        let target = self.fresh(domain.width(), array.rows(), array.row_len());
        self.exchange_into(domain, target, array, exchanges);
        target
    }

    /// There is one exchange or more.
    pub fn exchange_into(&mut self, domain: Domain, last: View, array: View, exchanges: &[Exchange]) {
        let mut source = array;
        for (done, &Exchange { upper, lower, inner }) in exchanges.iter().enumerate() {
            let is_last = done + 1 == exchanges.len();
            let target =
                if is_last { last } else { self.scratch(domain.width(), array.rows(), array.row_len()) };
            let span = upper * lower * inner;
            let shape = [1, array.entries() / span, lower, upper, inner];
            self.copy(domain, target.reshape(shape), source.with(shape, [0, span, inner, lower * inner, 1]));
            self.release((done > 0).then_some(source).as_slice());
            source = target;
        }
    }

    /// Only the last of a chain of copies may be the output.
    fn next_copy(&mut self, domain: Domain, rows: u64, len: u64, is_last: bool) -> View {
        if is_last { self.fresh(domain.width(), rows, len) } else { self.scratch(domain.width(), rows, len) }
    }
}
