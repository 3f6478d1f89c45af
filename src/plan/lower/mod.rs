//! Lowers a job to a program: chooses the method that its op and its modulus call for.

mod adjoined;
mod builder;
mod convolve;
mod dft;
mod digits;
mod poly;
mod recipe;
mod series;
mod spectrum;
mod split;
mod subset;

pub use builder::Pieces;
pub use poly::product_order;
pub use recipe::Tables;

use super::job::{Series, Task};
use super::program::Program;
use super::request::Request;
use super::shortcut::Overlay;
use super::view::View;
use crate::algebra::Ring;
use crate::algebra::number::is_prime;
use crate::algebra::roots::primes_with_root;
use crate::error::refuse;
use crate::{Op, Result};
use builder::Builder;
use digits::Spectral;

/// A program, or whatever was made of one, with notes on the methods in it.
pub struct Noted<T> {
    pub value: T,
    pub notes: Vec<String>,
}

/// A series other than exp has a second input: for each row, the
/// function's derivatives at the constant term, from order 0 to n.
pub fn lower(request: &Request, pieces: Pieces, tables: &Tables) -> Result<Noted<Program>> {
    let mut builder = Builder::new(pieces, tables);
    let ring = request.ring();
    let (rows, len) = (request.rows(), request.work_len);
    let mut inputs: Vec<View> =
        request.inputs.iter().map(|&(rows, len)| builder.input(request.width, rows, len)).collect();
    if matches!(&request.job.task, Task::Series(series) if *series != Series::Exp) {
        inputs.push(builder.input(ring.width, rows, u64::from(len.ilog2()) + 1));
    }
    let padded = |builder: &mut Builder, index: usize| builder.conform(ring, inputs[index], len);
    let spectral = Spectral { has_room: request.job.has_room, ..Spectral::new(ring, &request.axes) };
    let result = match &request.job.task {
        Task::Convolve(Op::Poly | Op::Subset)
        | Task::Power(Op::Poly, _)
        | Task::SubsetSums(_)
        | Task::Series(_) => builder.fresh(ring.width, rows, len),
        _ => padded(&mut builder, 0),
    };
    match &request.job.task {
        &Task::Transform { inverse, .. } => builder.transform(request, &spectral, result, inverse)?,
        Task::Convolve(Op::Poly) => builder.poly(ring, result, inputs[0], inputs[1])?,
        Task::Convolve(op) => {
            let first = if *op == Op::Subset { padded(&mut builder, 0) } else { result };
            let second = padded(&mut builder, 1);
            match op {
                Op::Subset => builder.subset(ring, result, first, second),
                _ => builder.convolve(spectral, result, second)?,
            }
        }
        Task::Multiply => {
            let other = padded(&mut builder, 1);
            builder.multiply(ring, result, other);
        }
        &Task::Power(Op::Poly, exponent) => builder.poly_power(ring, result, inputs[0], exponent)?,
        &Task::Power(_, exponent) => builder.power(spectral, result, exponent)?,
        Task::SubsetSums(_) => {
            let counts = builder.conform(Ring::of_words(request.width), inputs[0], len);
            builder.subset_sums(&spectral, result, counts, request.count_bits)?;
        }
        Task::Series(series) => {
            let array = padded(&mut builder, 0);
            match series {
                Series::Exp => builder.exp(ring, result, array),
                _ => builder.compose(ring, result, array, inputs[1]),
            }
        }
    }
    let mut output = result;
    if (result.width, len) != (request.width, request.row_len) {
        output = builder.fresh(request.width, rows, request.row_len);
        builder.copy(Ring::of_words(request.width), output, result.range(0, request.row_len));
    }
    builder.program.output = output.buffer;
    builder.program.groups.shrink_to_fit();
    Ok(Noted { value: builder.program, notes: builder.notes })
}

impl Builder<'_> {
    /// The input itself if it has the ring's width and this length, and otherwise a padded copy that has.
    fn conform(&mut self, ring: Ring, input: View, len: u64) -> View {
        if (input.width, input.row_len()) == (ring.width, len) {
            return input;
        }
        let copy = self.fresh(ring.width, input.rows(), len);
        self.load(ring, Overlay::aligned(copy, input), 1);
        copy
    }

    /// A transform that the caller sees, which must exist under the modulus itself and be in natural order.
    fn transform(
        &mut self,
        request: &Request,
        spectral: &Spectral,
        array: View,
        inverse: bool,
    ) -> Result<()> {
        let (job, modulus, order) = (&request.job, request.job.modulus, spectral.order());
        let prime = u64::try_from(modulus.get()).is_ok_and(is_prime);
        if order > 2 && !(prime && spectral.has_transform()) {
            let example = primes_with_root(order)
                .next()
                .map_or("none is below 2^32".into(), |p| format!("such as {p}"));
            refuse!(
                "{job} doesn't exist modulo {modulus}: it needs a root of unity of order {order}, so a prime \
                 modulus p where {order} divides p - 1 ({example}). `convolve` and `power` work under any modulus"
            );
        }
        if inverse && spectral.divisor() > 1 {
            refuse!(
                "{job} doesn't exist modulo {modulus}: it divides by {}, which has no inverse there. Use an odd \
                 modulus; `convolve` and `power` work under any",
                spectral.gain()
            );
        }
        if !inverse {
            self.one_way(spectral, array, false, 1)?;
        }
        for dft in spectral.dfts() {
            self.sort_spectrum(dft, array, inverse);
        }
        if inverse { self.one_way(spectral, array, true, spectral.scale()) } else { Ok(()) }
    }
}
