//! Checks the inputs of a job in a semiring, and chooses the type in which its integers cannot overflow.

use super::extremes::Extremes;
use crate::algebra::{NumberType, split_wide_into};
use crate::error::refuse;
use crate::plan::job::{Series, Task};
use crate::plan::lines::InputLines;
use crate::plan::request::Request;
use crate::setting::Setting;
use crate::setting::Term::{self, InputA, InputB};
use crate::{Error, Result};

/// From lines of this length, a direct sum takes far longer than copying its arrays.
const LEAST_NARROWED_LEN: u64 = 1 << 12;

/// A job in a semiring, with a bound on its integers.
pub struct SemiringJob {
    pub shape: Request,
    /// No finite value of the result, or of any step on the way, is larger in size. It is 0 for floats.
    bound: u128,
}

impl SemiringJob {
    /// From the inputs themselves, with their extremes. It refuses any value that the semiring lacks.
    pub fn checked(shape: Request, inputs: &[&[u32]], extremes: &[Extremes]) -> Result<Self> {
        for ((words, extremes), name) in inputs.iter().zip(extremes).zip([InputA, InputB]) {
            if !extremes.suit(shape.job.semiring) {
                refuse_first_misfit(&shape, words, name)?;
            }
        }
        let constant = largest_constant(&shape, inputs[0])?;
        Ok(Self { bound: bound(&shape, extremes, constant), shape })
    }

    /// From the extremes alone, if they show that the job can run in the type of its inputs.
    pub fn if_it_fits(shape: Request, extremes: &[Extremes]) -> Option<Self> {
        let job = Self { bound: bound(&shape, extremes, extremes[0].magnitude()), shape };
        let is_valid = extremes.iter().all(|extremes| extremes.suit(job.shape.job.semiring));
        (is_valid && job.wider_type().is_none()).then_some(job)
    }

    /// Whether values can grow, so that the type of the inputs may not hold them.
    pub fn may_overflow(shape: &Request) -> bool {
        let adds = !shape.job.semiring.is_bottleneck() && shape.job.is_over_subsets();
        adds && shape.number.is_signed_integer()
    }

    /// The type to work in, if that of the inputs may not hold every value.
    pub fn wider_type(&self) -> Option<NumberType> {
        let holds = |number: &NumberType| self.bound < number.largest() as u128;
        let is_in_doubt = Self::may_overflow(&self.shape) && !holds(&self.shape.number);
        is_in_doubt.then(|| Some(NumberType::I64).filter(holds).unwrap_or(NumberType::I128))
    }

    /// Whether it pays to run the job on copies of half the width. A direct sum reads each entry hundreds of times.
    pub fn is_faster_in_i32(&self) -> bool {
        let is_long = self.shape.sums_directly() && self.shape.line_len() >= LEAST_NARROWED_LEN;
        is_long && self.shape.number == NumberType::I64 && self.bound < i32::MAX as u128
    }

    /// Every finite value is smaller than 2 to this power.
    pub fn bits(&self) -> f64 {
        (u128::BITS - self.bound.leading_zeros()).into()
    }

    /// What is known of the result as an input of another job.
    #[cfg(feature = "gpu")]
    pub fn result_extremes(&self) -> Extremes {
        let [has_minus_infinity, has_infinity] =
            [true, false].map(|it| self.shape.job.semiring.has_infinity(it));
        let greatest = self.bound.min(i64::MAX as u128) as i128;
        Extremes { least: -greatest, greatest, has_minus_infinity, has_infinity, has_nan: false }
    }

    /// Refuses a result in another type that has a value which the type of the inputs lacks.
    pub fn check_fits(&self, other: NumberType, result: &[u32]) -> Result<()> {
        let (number, largest) = (self.shape.number, self.shape.number.largest());
        if other.width() < number.width() {
            return Ok(());
        }
        for index in 0..result.len() / other.width() as usize {
            let value = other.signed_at(result, index);
            if (value >= largest || value <= !largest)
                && value != other.largest()
                && value != !other.largest()
            {
                return Err(does_not_fit(format_args!("entry {index} of the result, {value},"), number));
            }
        }
        Ok(())
    }
}

/// Copies integers to another signed type that has all the finite ones. Infinities stay infinite.
pub fn convert_keeping_infinities(to: NumberType, target: &mut [u32], from: NumberType, source: &[u32]) {
    // These two are common, and vectorise. The high word of an infinite `i64` is the same infinity as an `i32`.
    let sign = |word: u32| ((word as i32) >> 31) as u32;
    if (from, to) == (NumberType::I64, NumberType::I32) {
        for (entry, &[low, high]) in target.iter_mut().zip(source.as_chunks().0) {
            *entry = if high == sign(low) { low } else { high };
        }
        return;
    }
    if (from, to) == (NumberType::I32, NumberType::I64) {
        for (entry, &word) in target.as_chunks_mut().0.iter_mut().zip(source) {
            *entry =
                if word ^ sign(word) == i32::MAX as u32 { [!sign(word), word] } else { [word, sign(word)] };
        }
        return;
    }
    for (index, entry) in target.chunks_exact_mut(to.width() as usize).enumerate() {
        let value = from.signed_at(source, index);
        let is_infinite = value == from.largest() || value == !from.largest();
        split_wide_into(entry, if is_infinite { to.infinity(value < 0) } else { value as u128 });
    }
}

fn does_not_fit(what: std::fmt::Arguments, number: NumberType) -> Error {
    let wider =
        if number == NumberType::I32 { Term::Type(NumberType::I64) } else { Term::Setting(Setting::Floats) };
    let number = Term::Type(number);
    Error::Overflow(format!(
        "{what} does not fit {number}, whose extremes stand for the infinities; use {wider}"
    ))
}

/// `constant` bounds the first entry of each line.
fn bound(shape: &Request, inputs: &[Extremes], constant: u128) -> u128 {
    let (elements, largest) = (u128::from(shape.line_len().ilog2()), inputs[0].magnitude());
    match shape.job.task {
        _ if !SemiringJob::may_overflow(shape) => inputs.iter().map(Extremes::magnitude).fold(0, u128::max),
        Task::Series(Series::Exp) => elements.max(1) * largest,
        Task::Series(Series::Tree) => (2 * elements.max(1) - 1) * largest,
        // At most one factor for each element is other than the constant.
        Task::Series(Series::Power(_, exponent)) => {
            u128::from(exponent) * constant + elements.min(exponent.into()).max(1) * largest
        }
        _ => largest + inputs[1].magnitude(),
    }
}

/// For a power on integers, the largest size of a finite constant term. The power of that term is in the result, so a
/// job is refused if it does not fit.
fn largest_constant(shape: &Request, input: &[u32]) -> Result<u128> {
    let (Task::Series(Series::Power(_, exponent)), true) =
        (&shape.job.task, SemiringJob::may_overflow(shape))
    else {
        return Ok(0);
    };
    let (number, mut largest) = (shape.number, 0);
    for start in InputLines::new(shape, 0).starts() {
        let constant = number.signed_at(input, start);
        if constant == number.largest() || constant == !number.largest() {
            continue;
        }
        let power = constant * i128::from(*exponent);
        if power >= number.largest() || power <= !number.largest() {
            return Err(does_not_fit(format_args!("the result at the empty set, {power},"), number));
        }
        largest = largest.max(constant.unsigned_abs());
    }
    Ok(largest)
}

fn refuse_first_misfit(shape: &Request, words: &[u32], name: Term) -> Result<()> {
    let (Request { job, number, .. }, semiring) = (shape, shape.job.semiring);
    for (index, entry) in words.chunks_exact(number.width() as usize).enumerate() {
        let found = Extremes::of(*number, entry);
        if found.has_nan {
            refuse!(
                "{job}: entry {index} of {name} is NaN; for a choice that is not allowed, write {}",
                semiring.zero()
            );
        }
        if !found.suit(semiring) {
            let sign = if found.has_infinity { "" } else { "-" };
            let stored = match number.is_float() {
                true => String::new(),
                false => format!(" (as {} is in {})", number.signed_at(entry, 0), Term::Type(*number)),
            };
            refuse!("{job}: entry {index} of {name}, {sign}inf{stored}, {}", semiring.wrong_infinity());
        }
    }
    Ok(())
}
