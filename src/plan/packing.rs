//! Which shapes and types a job on packed bits takes.

use super::conventions::Conventions;
use super::job::{Job, Packing};
use super::shape::Dimension;
use crate::algebra::NumberType;
use crate::error::refuse;
use crate::setting::{Setting, Term};
use crate::{Error, Op, Result};

/// The entries in a word of packed bits.
pub const WORD_BITS: u64 = u32::BITS as u64;

/// The longest line whose spectrum surely fits `i32`.
const LONGEST_IN_I32: u64 = 1 << 30;

/// Checks so many rows of packed bits, and gives rows of whole words with their dimensions. Where several of the caller's
/// rows share a word, they are the lines of one such row.
pub fn whole_words(job: &Job, (rows, len): (u64, u64)) -> Result<((u64, u64), Vec<Dimension>)> {
    if job.shapes.is_some() {
        refuse!("{job} on packed bits works along rows only; make it a batch, or unpack the bits");
    }
    if job.packing == Some(Packing::Bits) {
        if !matches!(job.op(), Some(Op::Or | Op::And)) {
            refuse!("{job} does not work on packed bits; `or` and `and` do");
        }
        if job.conventions != Conventions::default() {
            refuse!("{job} on packed bits takes no order, norm or root");
        }
    }
    let line = Dimension::new([len; 2], true);
    if len.is_multiple_of(WORD_BITS) {
        return Ok(((rows, len), vec![line]));
    }
    if !WORD_BITS.is_multiple_of(len) || !(rows * len).is_multiple_of(WORD_BITS) {
        refuse!(
            "{job}: {rows} row(s) of {len} packed bits do not fall into whole words; pad each row to a multiple of \
             {WORD_BITS}, or to a smaller power of two and all of them to such a multiple"
        );
    }
    Ok(((rows * len / WORD_BITS, WORD_BITS), vec![Dimension::new([WORD_BITS / len; 2], false), line]))
}

/// Refuses a type that may not hold the spectra of lines of so many signs.
pub fn check_holds_spectrum(job: &Job, number: NumberType, len: u64) -> Result<()> {
    if number.is_float() {
        return Ok(());
    }
    if !number.is_signed_integer() {
        refuse!(
            "the spectrum of packed bits has negative entries, so its type cannot be {}",
            Term::Type(number)
        );
    }
    if job.divides() {
        refuse!("{job} gives fractions on packed bits; use {}", Setting::Floats);
    }
    if number == NumberType::I32 && len > LONGEST_IN_I32 {
        let [narrow, wide] = [number, NumberType::I64].map(Term::Type);
        return Err(Error::Overflow(format!("the spectrum of {len} bits may not fit {narrow}; use {wide}")));
    }
    Ok(())
}
