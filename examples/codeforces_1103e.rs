//! Codeforces 1103E: for each i below n, in how many ways do n picks from n items, added in
//! decimal without carries, give i? The modulus 2^58 has no inverse of 10 and no tenth root of unity.
//!
//! The input is n (up to 10^5), then the items (each below 10^5).
//!
//! `cargo run --release --example codeforces_1103e < samples/codeforces_1103e.txt`

use std::error::Error;

use kronvolve::{Engine, Modulus, Op};

pub fn solve(input: &str) -> Result<Vec<u64>, Box<dyn Error>> {
    let numbers: Vec<usize> = input.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
    let items = match numbers[..] {
        [n @ ..=100_000, ref items @ ..] if items.len() == n => items,
        _ => return Err("expected n <= 100000, then n items".into()),
    };
    let mut histogram = vec![0u64; 100_000];
    for &item in items {
        *histogram.get_mut(item).ok_or("an item must be below 100000")? += 1;
    }

    let modulus = Modulus::power_of_two(58)?;
    let mut ways = Engine::new().power(Op::Add(10), &histogram, items.len() as u64, modulus)?;
    ways.truncate(items.len());
    Ok(ways)
}

fn main() -> Result<(), Box<dyn Error>> {
    let answer = solve(&std::io::read_to_string(std::io::stdin())?)?;
    println!("{}", answer.iter().map(u64::to_string).collect::<Vec<_>>().join("\n"));
    Ok(())
}
