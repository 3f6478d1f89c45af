//! One pass over an input, for the sizes that bound an answer.

use num_bigint::BigUint;
use rayon::prelude::*;

use super::size::Size;
use super::slice::IntegerSlice;
use crate::algebra::{NumberType, joined, vectorized};
use crate::plan::job::Task;
use crate::plan::lines::{InputLines, LineRun};
use crate::plan::request::Request;
use crate::{Job, Op};

/// Entries in one sum. Their halves add up within 64 bits.
const CHUNK: usize = 1 << 24;

/// Up to this length, starting and ending a row would cost about as much as its entries.
const SHORT_ROW: u64 = 256;

/// Upper bounds on absolute values, each for every row of an input.
#[derive(Clone, Debug)]
pub struct Magnitudes {
    pub(super) sum: Size,
    pub(super) largest: Size,
    /// If the job [takes them](takes_sizes), the largest at the sets of each size.
    pub(super) by_size: Vec<Size>,
}

impl Magnitudes {
    /// Of the input of a job that has this number. With several threads, this must run on a worker of their pool.
    pub(crate) fn of(job: &Job, input: usize, slice: IntegerSlice, threads: usize) -> Self {
        let of_part = |part: IntegerSlice| {
            let mut survey = Survey::new(job, input);
            survey.add(part);
            survey.finish()
        };
        // Such a job costs far more than its survey.
        if threads == 1 || takes_sizes(job) {
            return of_part(slice);
        }
        let (len, row_len) = (slice.len(), job.batch.map(|lens| lens[input] as usize));
        let part_len = len.div_ceil(threads).next_multiple_of(row_len.unwrap_or(1));
        let starts = (0..len).into_par_iter().step_by(part_len);
        let parts: Vec<Self> =
            starts.map(|start| of_part(slice.part(start..len.min(start + part_len)))).collect();
        // The parts are whole rows, or else chunks of the only one.
        let sums = parts.iter().map(|part| part.sum);
        Self {
            sum: if row_len.is_some() { sums.fold(Size::ZERO, Size::max) } else { sums.sum() },
            largest: parts.iter().map(|part| part.largest).fold(Size::ZERO, Size::max),
            by_size: Vec::new(),
        }
    }

    /// The same for each line, where rows are not just lines.
    pub(crate) fn of_lines(request: &Request, input: usize, slice: IntegerSlice) -> Self {
        let (lines, len) = (InputLines::new(request, input), request.line_len() as usize);
        let mut survey = Survey::of_rows(len as u64, matches!(request.job.task, Task::Series(_)));
        match slice {
            IntegerSlice::Words(number, words) => {
                let add = |line: &[u32]| survey.add(IntegerSlice::Words(number, line));
                for_each_line(&lines, len, number.width() as usize, words, add);
            }
            IntegerSlice::Big(values) => {
                for_each_line(&lines, len, 1, values, |line| survey.add(IntegerSlice::Big(line)));
            }
        }
        survey.finish()
    }

    /// Bounds for any rows of a whole array, which serve every job but a series.
    #[cfg(feature = "gpu")]
    pub(crate) fn of_whole(slice: IntegerSlice) -> Self {
        let mut survey = Survey::of_rows(u64::MAX, false);
        survey.add(slice);
        survey.finish()
    }

    /// From all the absolute values joined by `|`, and from the greatest sum of a row of them if that is known.
    #[cfg(feature = "gpu")]
    pub(crate) fn of_words(sum: Option<u64>, bits: u64, row_len: u64) -> Self {
        let largest = Size::of(bits as f64);
        let sum = sum.map_or(largest * Size::of(row_len as f64), |sum| Size::of(sum as f64));
        Self { sum, largest: largest.min(sum), by_size: Vec::new() }
    }

    /// From a caller's own bounds: on a row's sum, on any entry, and on a row's first.
    pub(super) fn from_bounds(job: &Job, bounds: [&BigUint; 3]) -> Self {
        let [sum, largest, constant] = bounds.map(Size::of_big);
        let by_size = [constant].into_iter().chain([largest; 64]).filter(|_| takes_sizes(job)).collect();
        Self { sum, largest, by_size }
    }

    /// The same, for rows that are no longer than this.
    pub(crate) fn for_rows(self, len: u64) -> Self {
        Self { sum: self.sum.min(self.largest * Size::of(len as f64)), ..self }
    }
}

/// Whether a job's bound depends on the constant term, and for a series on the sizes of the other sets too.
fn takes_sizes(job: &Job) -> bool {
    let only_truncates = |op: &Op| op.parts().iter().all(|op| matches!(op, Op::Trunc(_)));
    matches!(job.task, Task::Series(_)) || matches!(&job.task, Task::Power(op, _) if only_truncates(op))
}

/// Copies each line, padded to `len` entries of `width` items.
fn for_each_line<T: Clone + Default>(
    lines: &InputLines,
    len: usize,
    width: usize,
    input: &[T],
    mut each: impl FnMut(&[T]),
) {
    let mut line = vec![T::default(); len * width];
    for start in lines.starts() {
        for LineRun { offset, place, len } in lines.runs() {
            line[place * width..][..len * width]
                .clone_from_slice(&input[(start + offset) * width..][..len * width]);
        }
        each(&line);
    }
}

/// Takes an input a part at a time.
pub struct Survey {
    row_len: u64,
    /// The place of the next entry in its row.
    column: u64,
    row: Sums,
    most: Sums,
    by_size: Option<Vec<Size>>,
}

/// Entries of two words or less are counted apart from big ones, in integers.
#[derive(Default)]
struct Sums {
    sum: u128,
    /// All the magnitudes joined by `|`, which is less than twice the largest.
    bits: u64,
    big_sum: BigUint,
    big_largest: BigUint,
}

impl Survey {
    pub fn new(job: &Job, input: usize) -> Self {
        Self::of_rows(job.batch.map_or(u64::MAX, |lens| lens[input].max(1)), takes_sizes(job))
    }

    fn of_rows(row_len: u64, by_size: bool) -> Self {
        let by_size = by_size.then(|| vec![Size::ZERO; 65]);
        Self { row_len, column: 0, row: Sums::default(), most: Sums::default(), by_size }
    }

    pub fn add(&mut self, slice: IntegerSlice) {
        let mut done = 0;
        while done < slice.len() {
            if let IntegerSlice::Words(number, words) = slice.part(done..slice.len())
                && self.column == 0
                && self.row_len <= SHORT_ROW.min((slice.len() - done) as u64)
            {
                done += self.add_short_rows(number, words);
                continue;
            }
            let len = ((slice.len() - done).min(CHUNK) as u64).min(self.row_len - self.column) as usize;
            self.add_run(slice.part(done..done + len));
            done += len;
            self.column += len as u64;
            if self.column == self.row_len {
                self.end_row();
            }
        }
    }

    /// Takes all the whole rows in one loop, and gives the number of their entries.
    fn add_short_rows(&mut self, number: NumberType, words: &[u32]) -> usize {
        let row_words = (self.row_len * number.width()) as usize;
        let words = &words[..words.len() / row_words * row_words];
        let (mut sum, mut bits) = (self.most.sum, self.most.bits);
        vectorized(
            #[inline(always)]
            || {
                for row in words.chunks_exact(row_words) {
                    let own = in_lanes(number, row);
                    (sum, bits) = (sum.max(own.0), bits | own.1);
                }
            },
        );
        (self.most.sum, self.most.bits) = (sum, bits);
        let rows = IntegerSlice::Words(number, words);
        if let Some(by_size) = &mut self.by_size {
            raise_by_size(by_size, (0..self.row_len).cycle(), rows);
        }
        rows.len()
    }

    /// Entries of one row.
    fn add_run(&mut self, run: IntegerSlice) {
        match run {
            IntegerSlice::Words(number, words) => {
                let (sum, bits) = sum_and_bits(number, words);
                self.row.sum += sum;
                self.row.bits |= bits;
            }
            IntegerSlice::Big(values) => {
                for magnitude in values.iter().map(|value| value.magnitude()) {
                    self.row.big_sum += magnitude;
                    if *magnitude > self.row.big_largest {
                        self.row.big_largest = magnitude.clone();
                    }
                }
            }
        }
        if let Some(by_size) = &mut self.by_size {
            raise_by_size(by_size, self.column.., run);
        }
    }

    fn end_row(&mut self) {
        let (row, most) = (std::mem::take(&mut self.row), &mut self.most);
        (most.sum, most.bits, self.column) = (most.sum.max(row.sum), most.bits | row.bits, 0);
        most.big_sum = std::mem::take(&mut most.big_sum).max(row.big_sum);
        most.big_largest = std::mem::take(&mut most.big_largest).max(row.big_largest);
    }

    pub fn finish(mut self) -> Magnitudes {
        self.end_row();
        let sum = Size::of(self.most.sum as f64) + Size::of_big(&self.most.big_sum);
        let largest = Size::of(self.most.bits as f64).max(Size::of_big(&self.most.big_largest));
        Magnitudes { sum, largest: largest.min(sum), by_size: self.by_size.unwrap_or_default() }
    }
}

/// Several streams through memory go faster than one.
fn sum_and_bits(number: NumberType, words: &[u32]) -> (u128, u64) {
    const STREAMS: usize = 8;
    const BURST: usize = 256;
    let stream_len = words.len() / (STREAMS * BURST) * BURST;
    let (mut sum, mut bits) = of_neighbours(number, &words[STREAMS * stream_len..]);
    for start in (0..stream_len).step_by(BURST) {
        for stream in 0..STREAMS {
            let burst = of_neighbours(number, &words[stream * stream_len + start..][..BURST]);
            (sum, bits) = (sum + burst.0, bits | burst.1);
        }
    }
    (sum, bits)
}

fn of_neighbours(number: NumberType, words: &[u32]) -> (u128, u64) {
    vectorized(
        #[inline(always)]
        || in_lanes(number, words),
    )
}

/// The compiler vectorises each case.
#[inline(always)]
fn in_lanes(number: NumberType, words: &[u32]) -> (u128, u64) {
    let signed = number.is_signed_integer();
    if number.width() == 1 {
        let (mut sum, mut bits) = (0u64, 0u32);
        for &word in words {
            let magnitude = if signed { (word as i32).unsigned_abs() } else { word };
            (sum, bits) = (sum.wrapping_add(magnitude.into()), bits | magnitude);
        }
        return (sum.into(), bits.into());
    }
    let (mut low, mut high, mut bits) = (0u64, 0u64, 0);
    for &pair in words.as_chunks::<2>().0 {
        let entry: u64 = bytemuck::cast(pair);
        let magnitude = if signed { (entry as i64).unsigned_abs() } else { entry };
        (low, high) = (low.wrapping_add(magnitude & 0xffff_ffff), high.wrapping_add(magnitude >> 32));
        bits |= magnitude;
    }
    ((u128::from(high) << 32) + u128::from(low), bits)
}

/// `sets` gives each entry's place in its row.
fn raise_by_size(by_size: &mut [Size], sets: impl Iterator<Item = u64>, run: IntegerSlice) {
    let sizes = sets.map(|set| set.count_ones() as usize);
    match run {
        IntegerSlice::Words(number, words) => {
            let mut largest = [0; 65];
            for (entry, size) in words.chunks_exact(number.width() as usize).zip(sizes) {
                largest[size] = largest[size].max(number.integer_of(joined(entry)).unsigned_abs() as u64);
            }
            for (known, largest) in by_size.iter_mut().zip(largest).filter(|(_, largest)| *largest > 0) {
                *known = known.max(Size::of(largest as f64));
            }
        }
        IntegerSlice::Big(values) => {
            for (value, size) in values.iter().zip(sizes) {
                by_size[size] = by_size[size].max(Size::of_big(value.magnitude()));
            }
        }
    }
}
