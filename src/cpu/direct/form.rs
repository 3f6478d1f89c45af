//! Chooses the form in which a step's entries are multiplied. Integers take the narrowest lanes that their values allow.

use super::coding::Coding;
use crate::algebra::{Domain, NumberType, Semiring};
use crate::cpu::kernels::TermKind;
use crate::cpu::step::{StepRun, Window};
use crate::cpu::words::WordsMut;
use crate::exact::Extremes;
use crate::plan::program::Kernel;
use crate::plan::view::MID;

/// The words that are surveyed at a time.
const CHUNK: usize = 2048;

pub struct Form {
    pub kind: TermKind,
    pub factors: Coding,
    /// A sum of products has the offsets of two factors.
    pub sums: Coding,
}

/// Bounds on finite integers. Both include 0.
#[derive(Clone, Copy)]
struct Span {
    low: i128,
    high: i128,
}

impl Form {
    pub fn of(run: &StepRun) -> Self {
        let (semiring, entry) = match *run.domain {
            Domain::Semiring(semiring, entry) => (semiring, entry),
            _ => (Semiring::PlusTimes, NumberType::float(run.domain.width())),
        };
        let negates = semiring.chooses() && !semiring.takes_least();
        let zero = if semiring.chooses() { entry.infinity(false) } else { run.domain.stored(0) };
        let plain =
            Coding { instructions: run.instructions, entry, lane: entry, negates, zero, offset: 0, limit: 0 };
        let kind = match semiring {
            Semiring::PlusTimes => TermKind::Products,
            Semiring::LogSumExp => TermKind::Exponentials,
            Semiring::MinMax | Semiring::MaxMin if entry.is_float() => TermKind::Bottlenecks,
            Semiring::MinPlus | Semiring::MaxPlus if entry.is_float() => {
                TermKind::Totals { zero, limit: zero, correction: 0 }
            }
            Semiring::MinMax | Semiring::MaxMin => return Self::of_bottlenecks(run, plain),
            Semiring::MinPlus | Semiring::MaxPlus => return Self::of_totals(run, plain),
        };
        Self { kind, factors: plain, sums: plain }
    }

    /// No value grows, so the finite ones need only lie between the two extremes of a lane.
    fn of_bottlenecks(run: &StepRun, plain: Coding) -> Self {
        let spans = inputs(run).map(|input| survey(&input, plain));
        let (low, high) = spans.fold((0, 0), |(low, high), span| (span.low.min(low), span.high.max(high)));
        let lane = narrowest(|largest| (high - low) / 2 < largest);
        let largest = lane.largest();
        let coding = Coding { lane, zero: largest as u128, offset: -largest - low, limit: largest, ..plain };
        Self { kind: TermKind::Bottlenecks, factors: coding, sums: coding }
    }

    /// With Z for half of a lane's largest value, the zero is Z and the lowest finite factor is -Z. So no sum overflows,
    /// and a product with the zero is at least 0. The lane must be wide enough for every other product to stay below 0.
    fn of_totals(run: &StepRun, plain: Coding) -> Self {
        let spans: Vec<Span> = inputs(run).map(|input| survey(&input, plain)).collect();
        let lane_for = |(low, high): (i128, i128)| narrowest(|largest| high - 2 * low < largest - 1);
        let (lowest_factor, highest_sum) = match spans[..] {
            [first, second] => (first.low.min(second.low), first.high + second.high),
            _ => {
                // A result is one old value of the target, known values on disjoint sets, and a weight for each of those.
                let (bits, weights, old) =
                    (i128::from(run.step.target.shape[MID].ilog2()), spans[0], spans[2]);
                let at = |rate: Span| {
                    let low = old.low + bits * rate.low + (bits + 1) * weights.low;
                    (low, old.high + bits * rate.high + (bits + 1) * weights.high)
                };
                // The true rate costs a slower survey, so it is found only where it could matter.
                let rough = at(spans[1]);
                if lane_for(rough) == NumberType::I32 {
                    rough
                } else {
                    at(rate_for_an_element(&run.sources[1], plain))
                }
            }
        };
        let lane = lane_for((lowest_factor, highest_sum));
        let (largest, zero) = (lane.largest(), lane.largest() / 2);
        let offset = -zero - lowest_factor;
        Self {
            kind: TermKind::Totals { zero: zero as u128, limit: 0, correction: (-2 * offset) as u128 },
            factors: Coding { lane, zero: zero as u128, offset, limit: zero, ..plain },
            sums: Coding { lane, zero: largest as u128, offset: 2 * offset, limit: 0, ..plain },
        }
    }
}

/// `is_enough` is given a type's largest value.
fn narrowest(is_enough: impl Fn(i128) -> bool) -> NumberType {
    [NumberType::I32, NumberType::I64]
        .into_iter()
        .find(|lane| is_enough(lane.largest()))
        .unwrap_or(NumberType::I128)
}

/// The two sources, and then the target if the step reads that.
fn inputs<'a>(run: &StepRun<'a>) -> impl Iterator<Item = Window<'a>> {
    let target = matches!(run.step.kernel, Kernel::Recurrence).then(|| run.target.read_only());
    run.sources.into_iter().chain(target)
}

impl Span {
    /// After the coding's change of sign.
    fn signed_as(self, coding: Coding) -> Self {
        if coding.negates { Self { low: -self.high, high: -self.low } } else { self }
    }
}

/// Calls `each` with copies of a view's words, in order.
fn for_each_chunk(window: &Window, mut each: impl FnMut(&[u32])) {
    let (mut chunk, mut filled) = ([0; CHUNK], 0);
    let row_words = (window.view.row_len() * window.view.width) as usize;
    for row in 0..window.view.rows() {
        let mut rest = window.at(window.view.at([0, row, 0, 0, 0])).slice(0, row_words);
        while rest.len() > 0 {
            // Both lengths are powers of two, so this fits.
            let part = rest.take(row_words.min(CHUNK));
            WordsMut::new(&mut chunk[filled..]).copy_from(part);
            filled = (filled + part.len()) % CHUNK;
            if filled == 0 {
                each(&chunk);
            }
        }
    }
    each(&chunk[..filled]);
}

fn survey(window: &Window, coding: Coding) -> Span {
    let mut all = Extremes::default();
    for_each_chunk(window, |chunk| all = all.join(Extremes::of(coding.entry, chunk)));
    Span { low: all.least, high: all.greatest }.signed_as(coding)
}

/// Bounds on each finite entry of a nonempty set, over the size of that set.
fn rate_for_an_element(window: &Window, coding: Coding) -> Span {
    let (mut by_size, mut set) = ([Span { low: 0, high: 0 }; 33], 0);
    let (last_set, largest) = (window.view.row_len() - 1, coding.entry.largest());
    for_each_chunk(window, |chunk| {
        for index in 0..chunk.len() / coding.entry.width() as usize {
            let (value, span) =
                (coding.entry.signed_at(chunk, index), &mut by_size[u64::count_ones(set) as usize]);
            if (value < span.low || value > span.high) && value != largest && value != !largest {
                *span = Span { low: span.low.min(value), high: span.high.max(value) };
            }
            set = (set + 1) & last_set;
        }
    });
    let mut rate = Span { low: 0, high: 0 };
    for (span, size) in by_size[1..].iter().zip(1..) {
        rate.low = rate.low.min(span.low.div_euclid(size));
        rate.high = rate.high.max(-(-span.high).div_euclid(size));
    }
    rate.signed_as(coding)
}
