//! Lowers a job to a program: chooses the method that its op and its modulus call for.

mod adjoined;
mod arrays;
mod builder;
mod convolve;
mod dft;
mod digits;
mod dimensions;
mod direct;
mod even;
mod garner;
mod lines;
mod lone_cycle;
mod packed;
mod poly;
mod project;
mod recipe;
mod reduce;
mod series;
mod spectrum;
mod split;
mod stored_ranks;
mod subset;
mod top;
mod transform;
mod truncated;

pub use builder::{Builder, Granularity};
pub use convolve::too_few_primes;
pub use digits::Spectral;
pub use poly::product_order;
pub use recipe::{Planning, Tables};
#[cfg(feature = "gpu")]
pub use recipe::{Recipe, Root};
pub use split::is_split_unevenly;

use super::job::{Packing, Task};
use super::packing::WORD_BITS;
use super::program::Program;
use super::request::Request;
use super::view::View;
use crate::Result;
use crate::algebra::Ring;

/// A program, or whatever was made of one, with notes on the methods in it.
pub struct Noted<T> {
    pub value: T,
    pub notes: Vec<String>,
}

/// Most series have a second input: for each line, the function's derivatives at the constant term, from order 0 to n.
pub fn lower(request: &Request, granularity: Granularity, planning: Planning) -> Result<Noted<Program>> {
    planning.meter.poll()?;
    let mut builder = Builder::new(granularity, planning);
    let input = |&(rows, len): &(u64, u64)| match request.job.packing {
        Some(_) => builder.input(1, rows, len / WORD_BITS),
        None => builder.input(request.job.input_type(request.number).width(), rows, len),
    };
    let mut inputs: Vec<View> = request.inputs.iter().map(input).collect();
    if matches!(&request.job.task, Task::Series(series) if series.takes_derivatives()) {
        let orders = u64::from(request.line_len().ilog2()) + 1;
        inputs.push(builder.input(request.domain.width(), request.lines(), orders));
    }
    let output = match request.job.top {
        _ if request.output_len() == 0 => builder.fresh(request.width(), 1, 0),
        None => builder.whole_result(request, &inputs)?,
        Some(_) if request.is_top_alone() => builder.top(request, inputs[0]),
        Some(_) => {
            let whole = builder.whole_result(&request.without_top(), &inputs)?;
            builder.top(request, whole)
        }
    };
    builder.program.output = output.buffer;
    builder.program.groups.shrink_to_fit();
    Ok(Noted { value: builder.program, notes: builder.notes })
}

impl Builder<'_> {
    fn whole_result(&mut self, request: &Request, inputs: &[View]) -> Result<View> {
        match request.job.task {
            Task::Transform { inverse, .. } => match request.job.packing {
                None => self.transform(request, inputs[0], inverse),
                Some(Packing::Bits) => Ok(self.packed_transform(request, inputs[0])),
                Some(Packing::Signs) => {
                    let signs = self.signs(request.domain, inputs[0]);
                    self.transform(request, signs, inverse)
                }
            },
            Task::Array(task) => Ok(self.array_job(request, task, inputs)),
            _ if request.takes_lines() => self.by_lines(request, inputs),
            _ => self.by_digits(request, inputs),
        }
    }

    /// A product, a power or subset sums over axes. It gives the output.
    fn by_digits(&mut self, request: &Request, inputs: &[View]) -> Result<View> {
        let (domain, spectral) = (request.domain, Spectral::new(request.domain, &request.axes));
        let result = match request.job.takes_counts() {
            true => self.fresh(domain.width(), request.rows(), request.work_len),
            false => self.padded(domain, request, inputs, 0),
        };
        match request.job.task {
            Task::Convolve(_) => {
                let other = self.padded(domain, request, inputs, 1);
                self.convolve(spectral, result, other)?;
            }
            Task::Multiply => {
                let other = self.padded(domain, request, inputs, 1);
                self.multiply(domain, result, other);
            }
            Task::Power(_, exponent) => self.power(spectral, result, exponent)?,
            Task::SubsetSums(_) => {
                let counts = self.padded(Ring::of_words(request.width()).into(), request, inputs, 0);
                self.subset_sums(&spectral, result, counts, request.count_bits)?;
            }
            Task::Transform { .. } | Task::Series(_) | Task::Array(_) => {
                unreachable!("these are lowered elsewhere")
            }
        }
        Ok(self.cropped(request, result))
    }
}
