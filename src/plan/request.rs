//! A job with the sizes of its inputs, checked: everything that a plan depends on.

use super::conventions::Conventions;
use super::job::{ArrayTask, Job, Packing, Task};
use super::offered::{check_offered, check_semiring, check_top, ortho_needs_floats, takes_floats};
use super::packing::{WORD_BITS, check_holds_spectrum, whole_words};
use super::padding::{MAX_POLY_TERMS, pad, takes_lines};
use super::shape::{Dimension, Dimensions, entries};
use super::top::RECORD;
use crate::algebra::{Axis, Domain, MAX_ENTRIES, NumberType, Ring};
use crate::error::refuse;
use crate::setting::Term::{InputA, InputB};
use crate::{Error, Modulus, Norm, Op, Result};

/// The most elements in the sets of a direct sum.
const MAX_DIRECT_BITS: u32 = 32;

#[derive(Clone, Debug)]
pub struct Request {
    pub job: Job,
    pub domain: Domain,
    /// The type of the inputs and of the result. Residues may be held in more words than their ring takes.
    pub number: NumberType,
    /// The rows of each input, and their length.
    pub inputs: Vec<(u64, u64)>,
    /// Those of a row, outermost first. A job without shapes has one.
    pub dimensions: Vec<Dimension>,
    /// The digits of a row, least significant first. A job that works on whole lines has none.
    pub axes: Vec<Axis>,
    /// The length to which rows are padded for the work.
    pub work_len: u64,
    /// The length of a row of the result, before any [top](Job::top) is taken of it.
    pub row_len: u64,
    /// For subset sums, each line's counts total less than 2 to this power.
    pub count_bits: u32,
}

impl Request {
    pub fn new(job: &Job, number: NumberType, lens: &[u64], count_bits: u32) -> Result<Self> {
        Self::on_any_numbers(job, lens, MAX_POLY_TERMS)?.on(number, count_bits)
    }

    /// The same request on entries of this type, if they are offered its job.
    pub fn on(self, number: NumberType, count_bits: u32) -> Result<Self> {
        let mut domain = Domain::of(self.job.modulus, self.job.semiring, number)?;
        match self.job.packing {
            Some(Packing::Bits) => domain = Domain::PackedBits,
            Some(Packing::Signs) => check_holds_spectrum(&self.job, number, self.line_len())?,
            None => {}
        }
        check_offered(&self.job, &domain, &self.axes)?;
        let request = Self { domain, number, count_bits, ..self };
        request.check_can_finish().map(|()| request)
    }

    /// Only the shapes, and the checks that hold in every domain. The domain and the type are placeholders.
    /// `most_terms` is the limit on a product of polynomials.
    pub fn on_any_numbers(job: &Job, lens: &[u64], most_terms: u64) -> Result<Self> {
        check_lens(job, lens)?;
        let shaped = dimensions_of(job)?;
        let mut inputs = rows_of(job, lens)?;
        let mut dimensions = match shaped {
            _ if job.packing.is_some() => {
                let dimensions;
                (inputs[0], dimensions) = whole_words(job, inputs[0])?;
                dimensions
            }
            Some(dimensions) => dimensions.of_row,
            None => vec![Dimension::new([inputs[0].1, inputs[inputs.len() - 1].1], true)],
        };
        check_semiring(job)?;
        check_top(job)?;
        check_op(job)?;
        let axes = pad(job, &mut dimensions, most_terms)?;
        let work_len = entries(dimensions.iter().map(|dimension| dimension.work));
        let row_len = entries(dimensions.iter().map(|dimension| dimension.result));
        let all_entries = work_len.max(row_len).saturating_mul(inputs[0].0);
        if all_entries > MAX_ENTRIES {
            return Err(too_many(job));
        }
        // Past this, a count of words could wrap in a `usize` before any plan has counted the memory.
        if usize::BITS == 32 && all_entries >= 1 << 29 && job.packing.is_none() {
            return Err(Error::TooLarge(format!(
                "{job} has {all_entries} entries, and with 32-bit addresses no array in memory can have 2^29"
            )));
        }
        check_conventions(job, &dimensions)?;
        let (job, domain, number) = (job.clone(), Domain::F64, NumberType::F64);
        Ok(Self { job, domain, number, inputs, dimensions, axes, work_len, row_len, count_bits: 0 })
    }

    /// The words in an entry of the inputs and of the result.
    pub fn width(&self) -> u64 {
        self.number.width()
    }

    /// A domain in which a step copies the finished result's words as they are.
    pub fn domain_for_copies(&self) -> Domain {
        if self.number == NumberType::I128 { self.domain } else { Ring::of_words(self.width()).into() }
    }

    /// Whether its subset convolutions add up all their products, for want of exact differences.
    pub fn sums_directly(&self) -> bool {
        self.job.is_over_subsets() && self.domain.ring().is_none()
    }

    fn check_can_finish(&self) -> Result<()> {
        let bits = self.line_len().ilog2();
        if self.sums_directly() && bits > MAX_DIRECT_BITS {
            return Err(Error::TooLarge(format!(
                "{} {} adds up 3^{bits} products for 2^{bits} entries, which would never finish; the limit is \
                 2^{MAX_DIRECT_BITS} entries",
                self.job, self.domain
            )));
        }
        Ok(())
    }

    /// For a job that is offered only in exact domains.
    pub fn ring(&self) -> Ring {
        *self.domain.ring().expect("floats are not offered this job")
    }

    pub fn rows(&self) -> u64 {
        self.inputs[0].0
    }

    /// How many of the caller's rows make one of these. It is 1 unless they are packed bits, and shorter than a word.
    pub fn rows_in_a_word(&self) -> u64 {
        if self.job.packing.is_some() { self.work_len / self.line_len() } else { 1 }
    }

    /// The padded length of a line: of the entries that differ only along the dimensions that are worked along.
    pub fn line_len(&self) -> u64 {
        self.dimensions.iter().filter(|it| it.is_worked).map(|it| it.work).product()
    }

    /// Over all rows.
    pub fn lines(&self) -> u64 {
        self.rows() * (self.work_len / self.line_len())
    }

    /// Whether the job works on whole lines, and not digit by digit.
    pub fn takes_lines(&self) -> bool {
        takes_lines(&self.job, &self.dimensions)
    }

    pub fn result_shape(&self) -> Vec<u64> {
        let mut shape = match dimensions_of(&self.job) {
            Ok(Some(dimensions)) => dimensions.leading,
            _ => self.job.batch.iter().map(|_| self.rows()).collect(),
        };
        shape.extend(self.dimensions.iter().map(|dimension| dimension.result));
        if self.rows_in_a_word() > 1 {
            shape = vec![self.lines(), self.last_len()];
        }
        if let Some(count) = self.top_count() {
            shape.pop();
            shape.extend([count, RECORD]);
        }
        shape
    }

    /// The same job on fewer rows.
    pub fn with_rows(&self, rows: u64) -> Self {
        let inputs = self.inputs.iter().map(|&(had, len)| (had.min(rows), len)).collect();
        Self { inputs, ..self.clone() }
    }

    /// The entries in each input.
    pub fn lens(&self) -> impl Iterator<Item = u64> {
        self.inputs.iter().map(|(rows, len)| rows * len)
    }

    /// The result's length along its last dimension, before any top is taken along that.
    pub fn last_len(&self) -> u64 {
        self.dimensions[self.dimensions.len() - 1].result
    }

    /// How many entries a top keeps along that dimension.
    pub fn top_count(&self) -> Option<u64> {
        self.job.top.map(|top| top.count.min(self.last_len()))
    }

    /// Whether it only takes the top of its input, and so has no result to compute first.
    pub fn is_top_alone(&self) -> bool {
        let is_slice = matches!(self.job.array_task(), Some(ArrayTask::Slice { .. }));
        self.job.top.is_some() && is_slice && self.row_len == self.inputs[0].1
    }

    /// The same request for all of its result.
    pub fn without_top(&self) -> Self {
        Self { job: self.job.without_top(), ..self.clone() }
    }

    /// The entries of the result, before any top is taken of it.
    pub fn whole_len(&self) -> u64 {
        self.rows() * self.row_len
    }

    pub fn output_row_len(&self) -> u64 {
        self.top_count().map_or(self.row_len, |count| self.row_len / self.last_len().max(1) * count * RECORD)
    }

    pub fn output_len(&self) -> u64 {
        self.rows() * self.output_row_len()
    }

    /// The words in all rows of one input.
    pub fn input_words(&self, input: usize) -> u64 {
        let (rows, len) = self.inputs[input];
        match self.job.packing {
            Some(_) => rows * len / WORD_BITS,
            None => rows * len * self.job.input_type(self.number).width(),
        }
    }

    pub fn output_words(&self) -> u64 {
        match self.job.packing {
            Some(Packing::Bits) => self.output_len() / WORD_BITS,
            _ => self.output_len() * self.width(),
        }
    }

    /// The bytes of the inputs and of the result, each in an array of its own.
    pub fn end_bytes(&self) -> u64 {
        4 * ((0..self.inputs.len()).map(|input| self.input_words(input)).sum::<u64>() + self.output_words())
    }

    /// `len` counts entries of the request's type.
    pub fn check_output(&self, len: usize) -> Result<()> {
        let (job, needed) = (&self.job, self.output_words() / self.width());
        if len as u64 != needed {
            refuse!("{job} gives {needed} values, but the output has room for {len}");
        }
        Ok(())
    }

    /// Whether the result is as long as A.
    pub fn fits_in_place(&self) -> bool {
        self.output_words() == self.input_words(0) && self.job.top.is_none()
    }

    pub fn check_in_place(&self) -> Result<()> {
        let (job, needed, len) = (&self.job, self.output_len(), self.rows() * self.inputs[0].1);
        if job.top.is_some() {
            refuse!(
                "the greatest entries of {job} cannot replace its input; give them an array of their own"
            );
        }
        if !self.fits_in_place() {
            refuse!(
                "{job} gives {needed} values, which cannot replace an input of {len}; pad the input, or give the \
                 result an array of its own"
            );
        }
        Ok(())
    }

    /// The bytes of the inputs and the result, which may share one array.
    pub fn least_bytes(&self) -> u64 {
        let in_place = !self.job.is_over_subsets() && self.fits_in_place();
        self.end_bytes() - if in_place { 4 * self.output_words() } else { 0 }
    }

    /// The length to which the caller sees rows padded, if any is.
    pub fn padded_len(&self) -> Option<u64> {
        let len = self.dimensions.iter().map(|dimension| self.padded_to(dimension)).product();
        self.padded_dimensions().next().map(|_| len)
    }

    /// What to tell the caller about padding, and about digits that a convention treats as they may not expect.
    pub fn notes(&self) -> Vec<String> {
        let on_conventions = self.job.op().into_iter().flat_map(|op| self.job.conventions.notes(op));
        self.padding_note().into_iter().chain(on_conventions).collect()
    }

    /// Whether an error about its values may advise floats.
    pub fn takes_floats(&self) -> bool {
        takes_floats(&self.job)
    }

    fn padding_note(&self) -> Option<String> {
        let describe = |(place, dimension): (usize, &Dimension)| {
            let (from, to) = (dimension.inputs[0].min(dimension.inputs[1]), self.padded_to(dimension));
            let direction = match (&self.job.shapes, self.job.batch) {
                (Some(_), _) => {
                    let count = self.without_top().result_shape().len();
                    format!(" along axis {}", count - self.dimensions.len() + place)
                }
                (None, Some(_)) => " in each row".into(),
                (None, None) => String::new(),
            };
            format!("from {from} to {to} values{direction}")
        };
        let each: Vec<String> = self.padded_dimensions().map(describe).collect();
        let filler = || match self.job.is_in_semiring() {
            true => format!("the semiring's zero, {},", self.job.semiring.zero()),
            false => "zeros".into(),
        };
        (!each.is_empty()).then(|| format!("an input was padded with {} {}", filler(), each.join(", and ")))
    }

    /// The dimensions along which an input is padded, with their places in a row. Polynomials of any lengths multiply
    /// as they are.
    fn padded_dimensions(&self) -> impl Iterator<Item = (usize, &Dimension)> {
        let is_padded =
            |it: &Dimension| it.is_worked && it.inputs.iter().any(|&len| len < self.padded_to(it));
        let pads = self.job.op() != Some(&Op::Poly);
        self.dimensions.iter().enumerate().filter(move |(_, dimension)| pads && is_padded(dimension))
    }

    /// Padding that is cropped again makes no difference to the caller, except in a projection.
    fn padded_to(&self, dimension: &Dimension) -> u64 {
        if self.job.is_over_subsets() { dimension.work } else { dimension.result }
    }
}

/// Refuses an op that the task doesn't take.
fn check_op(job: &Job) -> Result<()> {
    match &job.task {
        Task::Transform { op: Op::Subset, .. } => refuse!(
            "`subset` has no transform; `or` gives the sums over subsets, and `convolve subset` the product"
        ),
        Task::Transform { op: Op::Poly, .. } => {
            refuse!("`poly` has no transform; `add:K` on K values gives their number-theoretic transform")
        }
        Task::Transform { op, .. } if op.parts().iter().any(|op| matches!(op, Op::Trunc(_))) => {
            refuse!("`trunc:K` has no transform; `convolve` and `power` take it, and `add:K` has one")
        }
        Task::SubsetSums(op) if !op.parts().iter().all(|op| matches!(op, Op::Xor | Op::Add(_))) => {
            refuse!("subset sums need a group to add in, which `{op}` is not; use xor and add:K axes")
        }
        _ => Ok(()),
    }
}

fn check_conventions(job: &Job, dimensions: &[Dimension]) -> Result<()> {
    if job.conventions == Conventions::default() {
        return Ok(());
    }
    let Task::Transform { op, .. } = &job.task else {
        refuse!("{job} takes no order, norm or root; only a transform does");
    };
    if job.conventions.norm == Norm::Ortho && job.modulus != Modulus::NONE {
        refuse!("{job}: {}", ortho_needs_floats(job));
    }
    let lens = dimensions.iter().filter(|it| it.is_worked).map(|it| it.result);
    job.conventions.check(op, job.modulus, lens).or_else(|cause| refuse!("{job}: {cause}"))
}

fn check_lens(job: &Job, lens: &[u64]) -> Result<()> {
    job.check_input_count(lens.len())?;
    for (index, (&len, name)) in lens.iter().zip([InputA, InputB]).enumerate() {
        if len == 0 {
            refuse!("{job}: input {name} is empty; it needs at least one value");
        }
        if len > MAX_ENTRIES {
            return Err(too_many(job));
        }
        let shape = job.shapes.as_ref().map(|shapes| &shapes.inputs[index]);
        if let Some(shape) = shape.filter(|shape| entries(shape.iter().copied()) != len) {
            refuse!("{job}: input {name} has {len} values, which don't make up its shape, {shape:?}");
        }
    }
    Ok(())
}

fn dimensions_of(job: &Job) -> Result<Option<Dimensions>> {
    job.shapes
        .as_ref()
        .map(|shapes| shapes.dimensions().or_else(|cause| refuse!("{job}: {cause}")))
        .transpose()
}

fn rows_of(job: &Job, lens: &[u64]) -> Result<Vec<(u64, u64)>> {
    let mut inputs: Vec<(u64, u64)> = Vec::new();
    for (index, (&len, name)) in lens.iter().zip([InputA, InputB]).enumerate() {
        let row_len = job.batch.map_or(len, |lens| lens[index]);
        if row_len == 0 || !len.is_multiple_of(row_len) {
            refuse!("{job}: input {name} has {len} values, which is not a whole number of rows of {row_len}");
        }
        let rows = len / row_len;
        if let Some(&(wanted, _)) = inputs.first().filter(|first| rows != 1 && rows != first.0) {
            refuse!(
                "{job}: A has {wanted} row(s) but B has {rows}; B needs as many rows as A, or one for all"
            );
        }
        inputs.push((rows, row_len));
    }
    Ok(inputs)
}

fn too_many(job: &Job) -> Error {
    Error::TooLarge(format!(
        "{job} would pass the limit of 2^{} entries, padding included",
        MAX_ENTRIES.ilog2()
    ))
}
