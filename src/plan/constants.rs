//! The linear-time look at its input that a series or a subset sum needs before it starts.

use super::job::{Job, Series, Task};
use super::lines::InputLines;
use super::request::Request;
use crate::Result;
use crate::algebra::{NumberType, Ring, joined};
use crate::error::refuse;
use crate::progress::Meter;
use crate::setting::Term::{InputA, SubsetSums};

/// The length of the second input of a series' program, if it is not the caller's. It holds the derivatives
/// at each line's constant term, of orders 0 to n, in words of the modulus's width.
pub fn derivative_words(request: &Request) -> u64 {
    match &request.job.task {
        Task::Series(series) if series.takes_derivatives() => {
            request.lines() * (u64::from(request.line_len().ilog2()) + 1) * request.domain.width()
        }
        _ => 0,
    }
}

/// How many entries, from the start of A, [`derivatives`] and [`count_bits`] may look at.
#[cfg(feature = "gpu")]
pub fn entries_to_read(request: &Request) -> u64 {
    match request.job.task {
        Task::Series(Series::Project(_)) => 0,
        Task::Series(_) if request.lines() == 1 => 1,
        Task::Series(_) | Task::SubsetSums(_) => request.rows() * request.inputs[0].1,
        _ => 0,
    }
}

/// For a series, checks the first entry in each line of `input`, and fills `words` with the derivatives there.
#[inline]
pub fn derivatives(request: &Request, input: &[u32], words: &mut [u32], meter: &Meter) -> Result<()> {
    match &request.job.task {
        Task::Series(Series::Project(_)) => Ok(()),
        Task::Series(series) => derivatives_of(series, request, input, words, meter),
        _ => Ok(()),
    }
}

fn derivatives_of(
    series: &Series,
    request: &Request,
    input: &[u32],
    words: &mut [u32],
    meter: &Meter,
) -> Result<()> {
    let (job, rows) = (&request.job, request.lines() as usize);
    let (ring, bits) = (request.ring(), request.line_len().ilog2());
    let (row_words, mut previous) = (words.len() / rows, None);
    let width = request.width() as usize;
    for (row, first) in InputLines::new(request, 0).starts().enumerate() {
        let constant = u128::from(joined(&input[first * width..][..width])) % ring.modulus;
        let start = row * row_words;
        if previous.replace(constant) == Some(constant) {
            words.copy_within(start - row_words..start, start);
            continue;
        }
        let needed = match series {
            Series::Exp if constant != 0 => Some("= 0"),
            Series::Log if constant != 1 % ring.modulus => Some("= 1"),
            Series::Inverse if ring.invert(constant).is_none() => Some("to be coprime to the modulus"),
            _ => None,
        };
        if let Some(needed) = needed {
            let place = if rows > 1 { format!(" in row {}", row + 1) } else { String::new() };
            refuse!(
                "{job} needs {InputA}[0] {needed}, but {InputA}[0] is {constant} modulo {}{place}",
                job.modulus
            );
        }
        let entries = words[start..].chunks_mut(ring.width as usize);
        for (entry, derivative) in entries.zip(derivatives_at(&ring, series, constant, bits.into(), meter)?) {
            entry.iter_mut().zip(0..).for_each(|(word, limb)| *word = (derivative >> (32 * limb)) as u32);
        }
    }
    Ok(())
}

fn derivatives_at(
    ring: &Ring,
    series: &Series,
    point: u128,
    highest: u64,
    meter: &Meter,
) -> Result<Vec<u128>> {
    meter.poll()?;
    let reciprocal = || {
        let inverse = ring.invert(point).unwrap_or(0);
        (1..=i128::from(highest) + 1).scan(inverse, move |next, order| {
            Some(std::mem::replace(next, ring.mul(ring.mul(*next, inverse), ring.residue(-order))))
        })
    };
    Ok(match series {
        Series::Exp | Series::Log | Series::Project(_) => Vec::new(),
        Series::ComposeIntegers(_) => unreachable!("a modulus makes residues of the coefficients"),
        Series::Inverse => reciprocal().collect(),
        &Series::Power(_, exponent) => {
            let derivative = |falling: &mut u128, order: u64| {
                // Past the exponent, the falling factorial is zero.
                let rest = exponent.saturating_sub(order);
                let value = ring.mul(*falling, ring.pow(point, rest));
                *falling = ring.mul(*falling, rest.into());
                Some(value)
            };
            (0..=highest).scan(1, derivative).collect()
        }
        Series::Compose(polynomial) => {
            // Horner's rule on every derivative at once: (x G + c)^(k) = x G^(k) + k G^(k - 1).
            let mut values = vec![0; highest as usize + 1];
            for (degree, &coefficient) in polynomial.iter().enumerate().rev() {
                if degree.is_multiple_of(1024) {
                    meter.poll()?;
                }
                for order in (0..values.len()).rev() {
                    let lower =
                        if order == 0 { coefficient.into() } else { order as u128 * values[order - 1] };
                    values[order] = (ring.mul(values[order], point) + lower) % ring.modulus;
                }
            }
            values
        }
    })
}

/// For subset sums, the bits in the largest total of a line of counts. It is 0 for any other job.
pub fn count_bits(job: &Job, number: NumberType, counts: &[u32]) -> Result<u32> {
    if !job.takes_counts() {
        return Ok(0);
    }
    let width = number.width() as usize;
    let lines = InputLines::new(&Request::new(job, number, &[(counts.len() / width) as u64], 0)?, 0);
    let total_of = |start: usize| {
        let runs = lines.runs().map(|run| &counts[(start + run.offset) * width..][..run.len * width]);
        runs.flat_map(|run| run.chunks(width)).map(|count| u128::from(joined(count))).sum()
    };
    let total: u128 = lines.starts().map(total_of).max().unwrap_or(0);
    if total >> 64 != 0 {
        refuse!("{SubsetSums} takes counts that total less than 2^64; these total {total}");
    }
    Ok(u128::BITS - total.leading_zeros())
}
