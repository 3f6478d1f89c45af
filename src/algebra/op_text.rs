//! Reads an op from its text, and says what was meant where that names none.

use std::str::FromStr;

use super::{MAX_ENTRIES, Matrix, Op, parse_integer};
use crate::error::refuse;
use crate::setting::Setting;
use crate::{Error, Result};

const NAMES: [&str; 12] = [
    "xor",
    "or",
    "and",
    "add:K",
    "nega:K",
    "trunc:K",
    "max:K",
    "min:K",
    "same:K",
    "matrix:FILE",
    "subset",
    "poly",
];

/// Reads the FILE of a `matrix:FILE`.
type Load<'a> = &'a mut dyn FnMut(&str) -> Result<Matrix>;

impl Op {
    pub(crate) fn parse_with(text: &str, load: Load) -> Result<Op> {
        if !text.contains(',') && split_copies(text).is_none() {
            return parse_one(text.trim(), load);
        }
        let (mut ops, mut entries) = (Vec::new(), 1u64);
        for part in text.split(',') {
            let (op, copies) = parse_copies(part.trim(), load)?;
            entries = entries.saturating_mul(op.axis()?.len().saturating_pow(copies));
            if entries > MAX_ENTRIES {
                return Err(Error::TooLarge(format!(
                    "the sizes in the op list multiply to more than the limit of 2^{} entries; use fewer axes",
                    MAX_ENTRIES.ilog2()
                )));
            }
            ops.extend(std::iter::repeat_n(op, copies as usize));
        }
        Ok(Op::Digits(ops))
    }
}

impl FromStr for Op {
    type Err = Error;

    /// Reads an op as the program writes it. [`io::parse_op`](crate::io::parse_op) reads `matrix:FILE` too.
    fn from_str(text: &str) -> Result<Self> {
        Op::parse_with(text, &mut |file| refuse!("`matrix:{file}` needs a file read; use `io::parse_op`"))
    }
}

/// The two sides of `AXIS@N`. In a matrix's file, an `@` is part of the name.
fn split_copies(text: &str) -> Option<(&str, &str)> {
    text.split_once('@').filter(|(axis, _)| !axis.trim_start().to_ascii_lowercase().starts_with("matrix:"))
}

fn parse_copies(text: &str, load: Load) -> Result<(Op, u32)> {
    let Some((axis, copies)) = split_copies(text) else { return Ok((parse_one(text, load)?, 1)) };
    let Some(copies @ 1..) = parse_integer(copies.trim()) else {
        refuse!("`{text}` is malformed; write AXIS@N with N copies, 1 or more, such as xor@4");
    };
    Ok((parse_one(axis.trim(), load)?, copies.try_into().unwrap_or(u32::MAX)))
}

fn parse_one(text: &str, load: Load) -> Result<Op> {
    let (name, argument) = text.split_once(':').map_or((text, None), |(name, rest)| (name, Some(rest)));
    let name = name.to_ascii_lowercase();
    let size = || match argument.and_then(parse_integer).map(u64::try_from) {
        Some(Ok(len @ 2..=MAX_ENTRIES)) => Ok(len),
        None if argument.is_none() && ["max", "min"].contains(&name.as_str()) => refuse!(
            "`{text}` is not an op. For the {name}imum over each set's subsets, take the op `or` and set {} to \
             {name}-plus. The op {name}:K is another thing: it adds values, and takes the {name} of their indices' digits",
            Setting::Semiring
        ),
        _ => refuse!("`{text}` is malformed; write {name}:K with K from 2 to 2^40, such as {name}:3"),
    };
    if let Some(with_size) = Op::with_size(&name) {
        return size().map(with_size);
    }
    Ok(match (name.as_str(), argument) {
        ("xor", None) => Op::Xor,
        ("or", None) => Op::Or,
        ("and", None) => Op::And,
        ("subset", None) => Op::Subset,
        ("poly", None) => Op::Poly,
        ("matrix", Some(file)) if !file.is_empty() => Op::Matrix(load_matrix(file, load)?),
        _ => refuse!("`{text}` is not an op{}. The ops are {}", suggestion(&name), NAMES.join(", ")),
    })
}

fn load_matrix(file: &str, load: Load) -> Result<Matrix> {
    let asks_for_copies = file.rsplit_once('@').is_some_and(|(_, copies)| parse_integer(copies).is_some());
    match load(file) {
        Err(Error::Io { .. }) if asks_for_copies => {
            refuse!("cannot read {file}; a matrix takes no @N, so name it once for each digit")
        }
        loaded => loaded,
    }
}

/// Other names that the field has for the ops, and ours.
fn synonyms() -> Vec<(&'static str, String)> {
    const ON_EXPONENTS: &str =
        "on the exponents of the primes, which serves the divisors of one number, and not 1 to N";
    let table = [
        ("walsh hadamard fwht", "`xor`".into()),
        ("zeta sos", "`or`".into()),
        ("mobius moebius möbius", format!("`or {}`", Setting::Inverse)),
        ("anf", format!("`or {} 2`", Setting::Modulus)),
        ("ntt dft cyclic", "`add:N`, for N values".into()),
        ("negacyclic", "`nega:K`".into()),
        ("truncated", "`trunc:K`".into()),
        ("gcd", format!("`min:K`, {ON_EXPONENTS}")),
        ("lcm", format!("`max:K`, {ON_EXPONENTS}")),
        ("polynomial", "`poly`".into()),
    ];
    let each = |(words, ours): (&'static str, String)| words.split(' ').map(move |word| (word, ours.clone()));
    table.into_iter().flat_map(each).collect()
}

fn suggestion(typed: &str) -> String {
    let names = NAMES.into_iter().map(|name| (name.split(':').next().unwrap_or(name), format!("`{name}`")));
    let nearest = names
        .chain(synonyms())
        .map(|(word, op)| (strsim::damerau_levenshtein(typed, word), op))
        .min_by_key(|&(distance, _)| distance)
        .filter(|&(distance, _)| distance <= 2 && distance < typed.len());
    nearest.map_or(String::new(), |(_, op)| format!(" (did you mean {op}?)"))
}
