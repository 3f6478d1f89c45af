//! The jobs that work on whole lines: polynomials, subset convolution and series. Each line becomes a row.

use super::builder::Builder;
use super::dimensions::{Exchange, Resize};
use crate::algebra::Domain;
use crate::plan::job::{Series, Task};
use crate::plan::request::Request;
use crate::plan::shape::Dimension;
use crate::plan::view::View;
use crate::{Op, Result};

impl Builder<'_> {
    /// It gives the output.
    pub fn by_lines(&mut self, request: &Request, inputs: &[View]) -> Result<View> {
        // Every method here is right under any modulus, so integers in wrapping words are just residues.
        let domain = request.domain.ring().map_or(request.domain, |&ring| ring.into());
        let lines = request.lines();
        let result = self.fresh(domain.width(), lines, request.output_len() / lines);
        let mut input = |index: usize| match request.job.op() {
            Some(Op::Poly) => self.polynomials(request, inputs[index], index),
            _ => self.set_functions(domain, request, inputs, index),
        };
        let first = input(0);
        let second = if request.inputs.len() > 1 { input(1) } else { inputs[inputs.len() - 1] };
        match &request.job.task {
            Task::Convolve(Op::Poly) => self.poly(request.ring(), result, first, second)?,
            Task::Convolve(_) => self.subset(domain, result, first, second),
            &Task::Power(_, exponent) => self.poly_power(request.ring(), result, first, exponent)?,
            Task::Series(Series::Exp) => self.exp(domain, result, first),
            Task::Series(Series::Log) => self.log(domain, result, first),
            Task::Series(Series::Project(_)) => self.project(domain, result, first, second),
            Task::Series(Series::Tree) => self.tree(domain, result, first),
            Task::Series(Series::Inverse) if request.sums_directly() => {
                self.float_inverse(domain, result, first, second.range(0, 1))
            }
            Task::Series(
                Series::Inverse
                | Series::Power(..)
                | Series::Compose(_)
                | Series::ComposeIntegers(_)
                | Series::ComposeFloats(_),
            ) => self.compose(domain, result, first, second),
            Task::Transform { .. } | Task::Multiply | Task::SubsetSums(_) | Task::Array(_) => {
                unreachable!("these do not work on whole lines")
            }
        }
        let words = request.domain_for_copies();
        let result = self.exchanged(words, result, &Exchange::undoing(&gathering(request, |it| it.result)));
        Ok(self.in_width_of(words, result))
    }

    fn set_functions(&mut self, domain: Domain, request: &Request, inputs: &[View], index: usize) -> View {
        let padded = self.padded(domain, request, inputs, index);
        let gathered = self.exchanged(domain, padded, &gathering(request, |it| it.work));
        self.lines_as_rows(domain, request, gathered)
    }

    /// Kronecker's substitution: with its inner dimensions as long as the product's, a line is a polynomial in one
    /// variable. Its last zeros are left out.
    fn polynomials(&mut self, request: &Request, input: View, index: usize) -> View {
        let (mut resizes, mut is_inner, mut last_term) = (Vec::new(), false, 0);
        for it in &request.dimensions {
            let from = it.inputs[index];
            let to = if it.is_worked && !is_inner { from } else { it.work };
            resizes.push(Resize { from, to, repeats: !it.is_worked });
            if it.is_worked {
                (is_inner, last_term) = (true, last_term * to + from.min(to) - 1);
            }
        }
        let is_unchanged = resizes.iter().all(|resize| resize.from == resize.to);
        let padded = if is_unchanged { input } else { self.resized(request.ring().into(), input, &resizes) };
        self.lines_as_rows(request.ring().into(), request, padded).range(0, last_term + 1)
    }

    /// A B of one row serves for all only if that is one line. Otherwise it is repeated.
    fn lines_as_rows(&mut self, domain: Domain, request: &Request, mut array: View) -> View {
        let per_row = request.lines() / request.rows();
        if per_row > 1 && array.rows() < request.rows() {
            let repeated = self.fresh(domain.width(), request.rows(), array.row_len());
            self.copy(domain, repeated, array);
            array = repeated;
        }
        array.reshape([1, array.rows() * per_row, 1, 1, array.row_len() / per_row])
    }
}

fn gathering(request: &Request, len: fn(&Dimension) -> u64) -> Vec<Exchange> {
    let dimensions: Vec<(u64, bool)> = request.dimensions.iter().map(|it| (len(it), it.is_worked)).collect();
    Exchange::gathering(&dimensions, 1)
}
