//! The nonlinearity, differential uniformity and algebraic degree of an S-box.
//!
//! The file lists S(0), S(1), ... in decimal or `0x` hex, with spaces or commas between them.
//! `--lat` prints the linear approximation table: a row an input mask, a column an output mask.
//!
//! `cargo run --release --example sbox -- samples/aes_sbox.txt`

use std::error::Error;

use kronvolve::{Engine, Job, Modulus, Op};

pub struct Analysis {
    /// At `b * len + a`: for how many x the parity of `a & x` is that of `b & S(x)`, less half of all x.
    pub lat: Vec<i32>,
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
    let len = sbox.len();
    let output_bits = sbox.iter().fold(1, |all, y| all | y).ilog2() + 1;

    // Row b holds the signs of the component b . S(x); one batch takes every row to its spectrum.
    let mut walsh: Vec<i32> = Vec::with_capacity(len << output_bits);
    for b in 0..1 << output_bits {
        walsh.extend(sbox.iter().map(|y| if (b & y).count_ones() % 2 == 0 { 1 } else { -1 }));
    }
    engine.run_in_place(&Job::transform(Op::Xor, Modulus::NONE).batch(len), &mut walsh, None)?;
    let lat: Vec<i32> = walsh.iter().map(|w| w / 2).collect();
    let bias = lat[len..].iter().fold(0, |most, entry| entry.unsigned_abs().max(most));

    // The difference table, in the same layout, is the inverse transform of the squared spectra.
    let mut ddt = walsh;
    ddt.iter_mut().for_each(|entry| *entry *= *entry);
    engine.inverse_transform(Op::Xor, &mut ddt, Modulus::NONE)?;
    let uniformity =
        ddt.chunks(len).flat_map(|row| &row[1..]).fold(0, |most, count| count.unsigned_abs().max(most));

    // Under modulus 2, the sum over subsets is the algebraic normal form of each output bit.
    let mut anf: Vec<u32> = (0..output_bits).flat_map(|bit| sbox.iter().map(move |y| y >> bit & 1)).collect();
    engine.run_in_place(&Job::transform(Op::Or, Modulus::new(2)?).batch(len), &mut anf, None)?;
    let monomials = (0..anf.len()).filter(|&i| anf[i] == 1);
    let degree = monomials.map(|i| (i % len).count_ones()).max().unwrap_or(0);

    Ok(Analysis { lat, nonlinearity: len as u32 / 2 - bias, differential_uniformity: uniformity, degree })
}

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let (path, wants_lat) = match &args[..] {
        [path] => (path, false),
        [path, flag] if flag == "--lat" => (path, true),
        _ => return Err("usage: sbox FILE [--lat]".into()),
    };
    let sbox = parse(&std::fs::read_to_string(path).map_err(|error| format!("{path}: {error}"))?)?;
    let analysis = analyse(&Engine::new(), &sbox)?;
    println!("nonlinearity: {}", analysis.nonlinearity);
    println!("differential uniformity: {}", analysis.differential_uniformity);
    println!("algebraic degree: {}", analysis.degree);
    if wants_lat {
        for a in 0..sbox.len() {
            let row = analysis.lat[a..].iter().step_by(sbox.len());
            println!("{}", row.map(|entry| format!("{entry:4}")).collect::<Vec<_>>().join(" "));
        }
    }
    Ok(())
}
