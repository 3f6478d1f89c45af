//! The linear-time look at its input that a series or a subset sum needs before it starts.

use super::derivatives::derivatives_at;
use super::job::{Job, Series, Task};
use super::lines::InputLines;
use super::request::Request;
use crate::Result;
use crate::algebra::{Domain, NumberType, joined, joined_wide, split_wide_into};
use crate::error::refuse;
use crate::progress::Meter;
use crate::setting::Term::{InputA, SubsetSums};

/// To look for a cancellation reads the clock, which takes as long as a short row's derivatives.
const POLLED_ROWS: usize = 64;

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
        Task::Series(ref series) if !looks_at_constants(series, request) => 0,
        Task::Series(_) if request.lines() == 1 => 1,
        Task::Series(_) | Task::SubsetSums(_) => request.rows() * request.inputs[0].1,
        _ => 0,
    }
}

/// For a series, checks the first entry in each line of `input`, and fills `words` with the derivatives there.
#[inline]
pub fn derivatives(request: &Request, input: &[u32], words: &mut [u32], meter: &Meter) -> Result<()> {
    match &request.job.task {
        Task::Series(series) if looks_at_constants(series, request) => {
            derivatives_of(series, request, input, words, meter)
        }
        _ => Ok(()),
    }
}

fn looks_at_constants(series: &Series, request: &Request) -> bool {
    match series {
        Series::Project(_) | Series::Tree => false,
        Series::Exp => !request.job.is_in_semiring(),
        _ => true,
    }
}

fn derivatives_of(
    series: &Series,
    request: &Request,
    input: &[u32],
    words: &mut [u32],
    meter: &Meter,
) -> Result<()> {
    let (domain, rows, bits) = (&request.domain, request.lines() as usize, request.line_len().ilog2());
    let (row_words, mut previous) = (words.len() / rows, None);
    let width = request.width() as usize;
    for (row, first) in InputLines::new(request, 0).starts().enumerate() {
        if row.is_multiple_of(POLLED_ROWS) {
            meter.poll()?;
        }
        let constant = domain.reduce(joined_wide(&input[first * width..][..width]));
        let start = row * row_words;
        if previous.replace(constant) == Some(constant) {
            words.copy_within(start - row_words..start, start);
            continue;
        }
        if let Some(flaw) = flaw_of_constant(series, request, constant) {
            let place = if rows > 1 { format!(" in row {}", row + 1) } else { String::new() };
            refuse!("{} needs {InputA}[0] {flaw}{place}", request.job);
        }
        let entries = words[start..].chunks_mut(domain.width() as usize);
        for (entry, derivative) in entries.zip(derivatives_at(domain, series, constant, bits.into(), meter)?)
        {
            split_wide_into(entry, derivative);
        }
    }
    Ok(())
}

/// If a series does not take the constant term that has these bits: what it needs, and what the term is.
fn flaw_of_constant(series: &Series, request: &Request, constant: u128) -> Option<String> {
    let (needed, found) = match request.domain {
        Domain::Residues(ring) | Domain::Integers(ring) => {
            let needed = match series {
                Series::Exp if constant != 0 => "= 0",
                Series::Log if constant != 1 % ring.modulus => "= 1",
                Series::Inverse if ring.invert(constant).is_none() => "to be coprime to the modulus",
                _ => return None,
            };
            (needed, format!("{constant} modulo {}", request.job.modulus))
        }
        Domain::Floats { .. } => {
            let value = request.number.float_of(constant as u64);
            let needed = match series {
                Series::Exp if value != 0.0 => "= 0",
                Series::Log if value != 1.0 => "= 1",
                Series::Inverse if value == 0.0 => "to be invertible, so other than 0",
                _ => return None,
            };
            (needed, format!("{value:?}"))
        }
        Domain::Semiring(..) | Domain::PackedBits => return None,
    };
    Some(format!("{needed}, but {InputA}[0] is {found}"))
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
