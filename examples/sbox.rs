//! The nonlinearity, differential uniformity and algebraic degree of an S-box.
//!
//! The file lists S(0), S(1), ... in decimal or `0x` hex, with spaces or commas between them.
//! `--lat` prints the linear approximation table: a row an input mask, a column an output mask.
//!
//! `cargo run --release --example sbox -- samples/aes_sbox.txt`

use std::error::Error;

use kronvolve::{Engine, Job, Modulus, Op, TopEntry};

pub struct Analysis {
    pub nonlinearity: u32,
    pub differential_uniformity: u32,
    pub degree: u32,
}

pub fn parse(text: &str) -> Result<Vec<u32>, Box<dyn Error>> {
    let words = text.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty());
    let number = |word: &str| {
        let parsed = word.strip_prefix("0x").map_or(word.parse(), |hex| u32::from_str_radix(hex, 16));
        parsed.map_err(|error| format!("{word:?}: {error}"))
    };
    let sbox: Vec<u32> = words.map(number).collect::<Result<_, _>>()?;
    let fits = (2..=1 << 14).contains(&sbox.len()) && sbox.iter().all(|&y| y < 1 << 14);
    if !fits || !sbox.len().is_power_of_two() {
        return Err("expected 2^n values below 2^14, for n from 1 to 14".into());
    }
    Ok(sbox)
}

pub fn analyse(engine: &Engine, sbox: &[u32]) -> kronvolve::Result<Analysis> {
    let (len, output_bits) = (sbox.len(), output_bits(sbox));

    // Each component b . S(x) is a row of packed bits. Only the greatest entry of each spectrum is kept.
    let components: Vec<i32> =
        truth_tables(sbox, 1..1 << output_bits).into_iter().map(u32::cast_signed).collect();
    let greatest = engine.run(&Job::walsh().batch(len).top(1), &[&components])?;
    let bias = TopEntry::list(&greatest).iter().map(|entry| entry.value.unsigned_abs() / 2).max();

    // The degree is that of the longest monomial in the algebraic normal form of any output bit.
    let mut forms = truth_tables(sbox, (0..output_bits).map(|bit| 1 << bit));
    engine.run_in_place(&Job::packed_transform(Op::Or).batch(len), &mut forms, None)?;
    let monomials = (0..32 * forms.len()).filter(|&bit| forms[bit / 32] >> (bit % 32) & 1 == 1);
    let degree = monomials.map(|bit| (bit % len).count_ones()).max().unwrap_or(0);

    let nonlinearity = len as u32 / 2 - bias.unwrap_or(0);
    Ok(Analysis { nonlinearity, differential_uniformity: differential_uniformity(sbox), degree })
}

/// For each output mask b: for how many x the parity of `a & x` is that of `b & S(x)`, less half of all x.
pub fn lat_row(engine: &Engine, sbox: &[u32], a: u32) -> kronvolve::Result<Vec<i32>> {
    let mut signs = vec![0; 1 << output_bits(sbox)];
    for (x, &y) in (0u32..).zip(sbox) {
        signs[y as usize] += if (a & x).count_ones().is_multiple_of(2) { 1 } else { -1 };
    }
    engine.transform(Op::Xor, &mut signs, Modulus::NONE)?;
    Ok(signs.iter().map(|sum| sum / 2).collect())
}

fn output_bits(sbox: &[u32]) -> u32 {
    sbox.iter().fold(1, |all, y| all | y).ilog2() + 1
}

/// The packed table of the parity of `mask & S(x)`, for each mask. Short tables share a word, so the list starts over
/// until the last word is full.
fn truth_tables(sbox: &[u32], masks: impl ExactSizeIterator<Item = u32> + Clone) -> Vec<u32> {
    let mut words = vec![0; (masks.len() * sbox.len()).div_ceil(32)];
    let mut parities = masks.cycle().flat_map(|mask| sbox.iter().map(move |y| (mask & y).count_ones() % 2));
    for word in &mut words {
        *word = (0..32).zip(&mut parities).fold(0, |word, (bit, parity)| word | parity << bit);
    }
    words
}

/// The most x that take one difference of inputs, other than 0, to the same difference of outputs.
fn differential_uniformity(sbox: &[u32]) -> u32 {
    let most_for = |difference: usize| {
        let mut counts = vec![0; 1 << output_bits(sbox)];
        (0..sbox.len()).for_each(|x| counts[(sbox[x] ^ sbox[x ^ difference]) as usize] += 1);
        counts.into_iter().max()
    };
    (1..sbox.len()).filter_map(most_for).max().unwrap_or(0)
}

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let (path, wants_lat) = match &args[..] {
        [path] => (path, false),
        [path, flag] if flag == "--lat" => (path, true),
        _ => return Err("usage: sbox FILE [--lat]".into()),
    };
    let sbox = parse(&std::fs::read_to_string(path).map_err(|error| format!("{path}: {error}"))?)?;
    let engine = Engine::new();
    let analysis = analyse(&engine, &sbox)?;
    println!("nonlinearity: {}", analysis.nonlinearity);
    println!("differential uniformity: {}", analysis.differential_uniformity);
    println!("algebraic degree: {}", analysis.degree);
    if wants_lat {
        for a in 0..sbox.len() as u32 {
            let row = lat_row(&engine, &sbox, a)?.into_iter();
            println!("{}", row.map(|entry| format!("{entry:4}")).collect::<Vec<_>>().join(" "));
        }
    }
    Ok(())
}
