//! How large an answer can be. Only the answer has to fit: values on the way may wrap.

use super::size::Size;
use super::survey::Magnitudes;
use crate::Result;
use crate::algebra::{Axis, Domain, Matrix, float};
use crate::plan::job::{ArrayTask, Job, Series, Task};
use crate::plan::program::Reduction;
use crate::plan::request::Request;
use crate::progress::Meter;

#[derive(Clone, Copy, Debug)]
pub struct AnswerBound {
    /// No entry has a larger absolute value.
    pub largest: Size,
    /// If entries may be fractions: an integer matrix takes the answer to integers, and this bounds its rows' sums.
    pub denominator: Option<Size>,
}

impl AnswerBound {
    pub fn new(request: &Request, inputs: &[Magnitudes], meter: &Meter) -> Result<Self> {
        let (job, axes) = (&request.job, &request.axes[..]);
        // A row may hold many lines, which never meet.
        let line_len = request.line_len().min(if axes.is_empty() { u64::MAX } else { mixed_len(axes) });
        let [a, b] = [&inputs[0], &inputs[inputs.len() - 1]].map(|input| input.clone().for_rows(line_len));
        let (a, b) = (&a, &b);
        let matrices = || axes.iter().filter_map(Axis::matrix);
        let each = |norm: fn(&Matrix) -> Size| matrices().map(norm).product::<Size>();
        let has_matrix = matrices().next().is_some();
        // Then each entry of one factor meets each entry of the result at most once.
        let cancels = axes.iter().all(|axis| axis.adds() || axis.is_left_alone());
        // Along the matrices' digits, a product is one of spectra.
        let spectrum = |input: &Magnitudes| input.sum * each(largest_entry);
        let whole = |largest| Self { largest, denominator: None };
        let undone = |spectrum: Size| -> Result<Self> {
            let growth: Size = matrices().map(|it| inverse_row_sum(it, meter)).product::<Result<_>>()?;
            Ok(Self { largest: spectrum * growth, denominator: has_matrix.then(|| each(row_sum)) })
        };
        let divided = |undivided: Self| match Size::of(gain(axes) as f64) {
            gain if job.divides() && gain > Size::ONE => Self {
                largest: undivided.largest / gain,
                denominator: Some(gain * undivided.denominator.unwrap_or(Size::ONE)),
            },
            _ => undivided,
        };
        Ok(match &job.task {
            Task::Transform { inverse: false, .. } => {
                let mixing = axes.iter().filter(|axis| !axis.is_left_alone());
                let rows = mixing.map(|axis| axis.matrix().map_or(Size::of(axis.len() as f64), row_sum));
                divided(whole(spectrum(a).min(a.largest * rows.product())))
            }
            Task::Transform { .. } => divided(undone(a.sum)?),
            Task::Multiply => whole(a.largest * b.largest),
            Task::Array(ArrayTask::Add | ArrayTask::Subtract) => whole(a.largest + b.largest),
            Task::Array(ArrayTask::Reduce(Reduction::Sum)) => whole(a.sum),
            Task::Array(_) => whole(a.largest),
            Task::Convolve(_) if cancels => whole((a.sum * b.largest).min(a.largest * b.sum)),
            Task::Convolve(_) => undone(spectrum(a) * spectrum(b))?,
            &Task::Power(_, exponent @ 1..) if cancels => {
                let by_sum = a.sum.pow(exponent - 1) * a.largest;
                whole(truncated_power(request, a, exponent).map_or(by_sum, |bound| bound.min(by_sum)))
            }
            &Task::Power(_, exponent) => undone(spectrum(a).pow(exponent))?,
            Task::SubsetSums(_) => whole(Size::two_to(a.sum.value())),
            Task::Series(series) => {
                let elements = request.line_len().ilog2() as usize;
                let weights = if matches!(series, Series::Project(_)) { b.sum } else { Size::ONE };
                whole(weights * series_bound(&derivatives(job, series, a.by_size[0], elements, meter)?, a))
            }
        })
    }
}

/// What a forward and a backward transform multiply by.
pub fn gain(axes: &[Axis]) -> u64 {
    axes.iter().filter(|axis| axis.wraps()).map(Axis::len).product()
}

/// Where every digit truncates, only so many factors of a term can be other than the constant.
fn truncated_power(request: &Request, input: &Magnitudes, exponent: u64) -> Option<Size> {
    let constant = input.by_size.first().filter(|_| request.dimensions.len() == 1)?.max(Size::ONE);
    let others = request.axes.iter().map(|axis| axis.len() - 1).sum::<u64>();
    let choices = Size::ONE + Size::of(exponent as f64) * input.sum;
    Some(constant.pow(exponent) * choices.pow(others))
}

/// The entries that meet each other in a job over these axes.
fn mixed_len(axes: &[Axis]) -> u64 {
    axes.iter().filter(|axis| !axis.is_left_alone()).map(Axis::len).product()
}

fn largest_entry(matrix: &Matrix) -> Size {
    Size::of(matrix.entries().iter().map(|entry| entry.unsigned_abs()).max().unwrap_or(0) as f64)
}

/// A sum over each row of a square matrix.
fn row_totals(size: usize, mut entries: impl Iterator<Item = f64>) -> impl Iterator<Item = f64> {
    (0..size).map(move |_| entries.by_ref().take(size).sum())
}

fn largest_row_sum(size: usize, entries: impl Iterator<Item = f64>) -> Size {
    Size::of(row_totals(size, entries.map(f64::abs)).fold(0.0, f64::max))
}

fn row_sum(matrix: &Matrix) -> Size {
    largest_row_sum(matrix.size(), matrix.float_entries())
}

/// It bounds the determinant and, unless that is 0, every minor.
pub fn hadamard_bound(matrix: &Matrix) -> Size {
    let squares = row_totals(matrix.size(), matrix.float_entries().map(|entry| entry * entry));
    squares.map(|square| Size::of(square.sqrt().max(1.0))).product()
}

fn inverse_row_sum(matrix: &Matrix, meter: &Meter) -> Result<Size> {
    Ok(match matrix.inverse_if_any(Domain::F64, meter)? {
        Some(near) => {
            Size::of(2.0)
                * largest_row_sum(matrix.size(), near.iter().map(|&entry| float::value(entry.into())))
        }
        // Each entry is a minor over the determinant, which is a whole number.
        None => Size::of(matrix.size() as f64) * hadamard_bound(matrix),
    })
}

fn falling(from: u64, factors: usize) -> Size {
    (0..factors as u64).map(|taken| Size::of(from.saturating_sub(taken) as f64)).product()
}

/// Those of orders 0 to `elements`, at any constant term up to this one that the function allows.
fn derivatives(
    job: &Job,
    series: &Series,
    constant: Size,
    elements: usize,
    meter: &Meter,
) -> Result<Vec<Size>> {
    let of_power = |exponent: u64, order: usize| {
        falling(exponent, order) * constant.pow(exponent.saturating_sub(order as u64))
    };
    let coefficients: Vec<Size> = match series {
        Series::ComposeIntegers(all) => all.iter().map(|it| Size::of_big(it.magnitude())).collect(),
        Series::Compose(all) if job.modulus.get() == 0 => all.iter().map(|&it| Size::of(it as f64)).collect(),
        Series::Compose(all) => all.iter().map(|&it| Size::of(job.modulus.signed(it) as f64)).collect(),
        _ => Vec::new(),
    };
    let derivative = |order: usize| match series {
        Series::Exp => Size::ONE,
        Series::Log if order == 0 => Size::ZERO,
        Series::Log => falling(order as u64 - 1, order - 1),
        Series::Inverse => falling(order as u64, order),
        &Series::Power(_, exponent) => of_power(exponent, order),
        Series::Project(0) => Size::ZERO,
        // No lower power has a larger derivative, unless the constant is 0.
        &Series::Project(count) => of_power(count - 1, order).max(falling(count - 1, order)),
        Series::Tree | Series::ComposeFloats(_) => unreachable!("no ring is offered these"),
        Series::Compose(_) | Series::ComposeIntegers(_) => {
            (0..).zip(&coefficients).map(|(exponent, &size)| size * of_power(exponent, order)).sum()
        }
    };
    (0..=elements).map(|order| meter.poll().map(|()| derivative(order))).collect()
}

/// F(A) at a set is the sum, over its partitions into k blocks, of derivative k times the product of A on the blocks.
fn series_bound(derivatives: &[Size], input: &Magnitudes) -> Size {
    // `partitions[m][k]` is that sum of products for a set of m elements. Its last element is in a block of some size.
    let mut partitions = vec![vec![Size::ONE]];
    for elements in 1..derivatives.len() {
        let with_blocks = |blocks: usize| {
            let term = |size: usize| {
                let choices = falling(elements as u64 - 1, size - 1) / falling(size as u64 - 1, size - 1);
                let rest = partitions[elements - size].get(blocks.wrapping_sub(1));
                choices * input.by_size[size] * rest.copied().unwrap_or(Size::ZERO)
            };
            let by_sum = input.sum.pow(blocks as u64) / falling(blocks as u64, blocks);
            (1..=elements).map(term).sum::<Size>().min(by_sum)
        };
        partitions.push((0..=elements).map(with_blocks).collect());
    }
    let at_a_set = |sums: &Vec<Size>| sums.iter().zip(derivatives).map(|(&sum, &times)| sum * times).sum();
    partitions.iter().map(at_a_set).fold(Size::ZERO, Size::max)
}
