//! Finds the choices that attain a value again, from a job's inputs and its finished result.

use std::cell::Cell;
use std::ops::{Add, Neg};

use super::job::{Series, Task};
use super::padding::digits;
use super::request::Request;
use super::sets::subsets;
use super::shape::Dimension;
use crate::algebra::{Axis, NumberType, joined};
use crate::error::refuse;
use crate::progress::Meter;
use crate::{Number, Order, Result, memory};

/// A search looks for a cancellation after this many steps.
const POLLED_STEPS: u64 = 1 << 16;

/// One entry of a result, and the sets that attain it. [`Engine::witnesses`](crate::Engine::witnesses) has an example.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Witness<W> {
    /// The entry.
    pub value: W,
    /// They are bitmasks, or for a transform an index. There are none if the value is the semiring's zero.
    ///
    /// | job | sets |
    /// | --- | --- |
    /// | `transform` | the index of the input's entry that is chosen |
    /// | `convolve` | A's part, and then B's |
    /// | `exp` | the blocks of the partition, in rising order |
    /// | `tree` | every node, with the leaves and the root, in rising order |
    pub sets: Vec<u64>,
}

impl Request {
    /// The set whose witnesses are asked for, where `None` is the last. It refuses a job that has none.
    pub fn witnessed_set(&self, set: Option<u64>) -> Result<u64> {
        let job = &self.job;
        if !job.semiring.chooses() {
            refuse!(
                "{job} has no witness in the {} semiring, whose sum chooses no term; min-plus, max-plus, min-max and \
                 max-min have them",
                job.semiring
            );
        }
        if matches!(job.task, Task::Series(Series::Power(..))) {
            refuse!(
                "{job} has no witness; convolve one factor at a time, and take the witness of each product"
            );
        }
        if job.conventions.order != Order::Natural {
            refuse!("{job} has a witness only in the natural order");
        }
        let last = self.dimensions.iter().filter(|it| it.is_worked).map(|it| it.result).product::<u64>() - 1;
        match set.unwrap_or(last) {
            set if set > last => refuse!("{job} has no set {set} to give a witness for; its last is {last}"),
            set => Ok(set),
        }
    }
}

/// A witness for each line, in order.
pub fn witnesses<W: Number>(
    request: &Request,
    inputs: &[&[W]],
    result: &[W],
    set: u64,
    meter: &Meter,
) -> Result<Vec<Witness<W>>> {
    let mut all = memory::with_room(request.lines() as usize)?;
    let (number, steps) = (request.number, Cell::new(0));
    for line in 0..request.lines() {
        let input =
            |index: usize| JobLine::new(request, line, bytemuck::cast_slice(inputs[index]), Some(index));
        let (a, b) = (input(0), input(inputs.len() - 1));
        let answer = JobLine::new(request, line, bytemuck::cast_slice(result), None);
        let value = result[answer.index_of(set).expect("the set has been checked")];
        let search = WitnessSearch { request, a, b, answer, meter, steps: &steps };
        let sets = if number.is_float() { search.sets::<f64>(set) } else { search.sets::<i128>(set) }?;
        all.push(Witness { value, sets });
    }
    Ok(all)
}

/// One line of an input or of the result.
struct JobLine<'a> {
    words: &'a [u32],
    start: u64,
    /// The dimensions that are worked along, innermost first.
    along: Vec<Along>,
}

struct Along {
    /// Its length in the result, which is a digit of a set's number, and its length and stride in this array.
    radix: u64,
    len: u64,
    stride: u64,
}

impl<'a> JobLine<'a> {
    fn new(request: &Request, mut line: u64, words: &'a [u32], input: Option<usize>) -> Self {
        let (mut start, mut stride, mut along) = (0, 1, Vec::new());
        for dimension @ &Dimension { result: radix, .. } in request.dimensions.iter().rev() {
            let len = input.map_or(radix, |input| dimension.inputs[input]);
            if dimension.is_worked {
                along.push(Along { radix, len, stride });
            } else {
                // A dimension of length 1 repeats.
                (start, line) = (start + line % radix % len * stride, line / radix);
            }
            stride *= len;
        }
        let rows = input.map_or(request.rows(), |input| request.inputs[input].0);
        Self { words, start: start + line % rows * stride, along }
    }

    /// `None` if the set is in the padding.
    fn index_of(&self, mut set: u64) -> Option<usize> {
        let (outermost, inner) = self.along.split_last().expect("a job works along some dimension");
        let mut index = self.start;
        for &Along { radix, len, stride } in inner {
            index += Some(set % radix).filter(|&place| place < len)? * stride;
            set /= radix;
        }
        (set < outermost.len).then(|| (index + set * outermost.stride) as usize)
    }
}

/// An entry as a search compares it. No sum of two finite ones overflows, unless they are the largest of `f64`.
trait Cost: Copy + PartialOrd + Add<Output = Self> + Neg<Output = Self> {
    const INFINITY: Self;
    fn of(number: NumberType, bits: u64) -> Self;
}

impl Cost for f64 {
    const INFINITY: Self = f64::INFINITY;

    fn of(number: NumberType, bits: u64) -> Self {
        number.float_of(bits)
    }
}

impl Cost for i128 {
    const INFINITY: Self = 1 << 100;

    fn of(number: NumberType, bits: u64) -> Self {
        match number.integer_of(bits) {
            value if value == number.largest() => Self::INFINITY,
            value if value == !number.largest() => -Self::INFINITY,
            value => value,
        }
    }
}

struct WitnessSearch<'a> {
    request: &'a Request,
    a: JobLine<'a>,
    b: JobLine<'a>,
    answer: JobLine<'a>,
    meter: &'a Meter<'a>,
    steps: &'a Cell<u64>,
}

impl WitnessSearch<'_> {
    /// An entry, with its sign changed if need be so that the least is the best.
    fn cost<C: Cost>(&self, line: &JobLine, set: u64) -> C {
        let (Request { job, number, .. }, width) = (self.request, self.request.width() as usize);
        let Some(index) = line.index_of(set) else { return C::INFINITY };
        let value = C::of(*number, joined(&line.words[index * width..][..width]));
        if job.semiring.takes_least() { value } else { -value }
    }

    fn step(&self) -> Result<()> {
        self.steps.set(self.steps.get() + 1);
        if self.steps.get().is_multiple_of(POLLED_STEPS) { self.meter.poll() } else { Ok(()) }
    }

    fn sets<C: Cost>(&self, set: u64) -> Result<Vec<u64>> {
        self.step()?;
        if self.cost::<C>(&self.answer, set) == C::INFINITY {
            return Ok(Vec::new());
        }
        let mut sets = match self.request.job.task {
            Task::Transform { .. } => vec![self.origin::<C>(set)?],
            Task::Series(Series::Exp) => self.blocks::<C>(set)?,
            Task::Series(Series::Tree) => self.nodes::<C>(set)?,
            _ => {
                return self
                    .best_part::<C>(set, subsets(set), &self.a, &self.b)
                    .map(|part| vec![part, set ^ part]);
            }
        };
        sets.sort_unstable();
        Ok(sets)
    }

    /// Of some subsets of a set, the one whose entry in `first` has the best product with the rest's in `second`.
    fn best_part<C: Cost>(
        &self,
        set: u64,
        parts: impl Iterator<Item = u64>,
        first: &JobLine,
        second: &JobLine,
    ) -> Result<u64> {
        let mut best: Option<(C, u64)> = None;
        for part in parts {
            self.step()?;
            let (x, y) = (self.cost::<C>(first, part), self.cost::<C>(second, set ^ part));
            let product = match self.request.job.semiring.is_bottleneck() {
                true if x < y => y,
                true => x,
                false => x + y,
            };
            if x != C::INFINITY && y != C::INFINITY && best.is_none_or(|(least, _)| product < least) {
                best = Some((product, part));
            }
        }
        match best {
            Some((_, part)) => Ok(part),
            None => refuse!(
                "no split attains the value at {set}, so this is not the result of {} on these inputs",
                self.request.job
            ),
        }
    }

    fn blocks<C: Cost>(&self, mut set: u64) -> Result<Vec<u64>> {
        let mut blocks = Vec::new();
        while set != 0 {
            let lowest = set & set.wrapping_neg();
            let block =
                self.best_part::<C>(set, subsets(set ^ lowest).map(|it| it | lowest), &self.a, &self.answer)?;
            blocks.push(block);
            set ^= block;
        }
        Ok(blocks)
    }

    fn nodes<C: Cost>(&self, root: u64) -> Result<Vec<u64>> {
        let (mut nodes, mut done) = (vec![root], 0);
        while let Some(&set) = nodes.get(done) {
            if set.count_ones() > 1 {
                let child =
                    self.best_part::<C>(set, subsets(set & (set - 1)).skip(1), &self.answer, &self.answer)?;
                nodes.extend([child, set ^ child]);
            }
            done += 1;
        }
        Ok(nodes)
    }

    /// Moves each digit of an index for as long as the result stays the same. Where none can move, no other entry of the
    /// input gives that value, so this one does.
    fn origin<C: Cost>(&self, mut index: u64) -> Result<u64> {
        let (value, mut unit) = (self.cost::<C>(&self.answer, index), 1);
        for &Along { radix, .. } in &self.answer.along {
            let mut stride = 1;
            for axis in digits(&self.request.job, radix)? {
                while let Axis::Order { len, reversed } = axis {
                    self.step()?;
                    let (place, distance) = (index / unit % radix, stride * unit);
                    let next = match (place / stride % len, reversed) {
                        (digit, true) if digit + 1 < len && place + stride < radix => index + distance,
                        (1.., false) => index - distance,
                        _ => break,
                    };
                    if self.cost::<C>(&self.answer, next) != value {
                        break;
                    }
                    index = next;
                }
                stride *= axis.len();
            }
            unit *= radix;
        }
        Ok(index)
    }
}
