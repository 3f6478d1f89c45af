//! Luogu P5577: for each number of m digits in base k, how many subsets of n items have it as their
//! sum without carries, modulo 998244353?
//!
//! The input is n (up to 10^6), k and m (each up to 6), then the items, written in base k.
//!
//! `cargo run --release --example luogu_p5577 < samples/luogu_p5577.txt`

use std::error::Error;

use kronvolve::{Engine, Modulus, Op};

pub fn solve(input: &str) -> Result<Vec<u32>, Box<dyn Error>> {
    let mut words = input.split_whitespace();
    let header: Vec<u32> = words.by_ref().take(3).map(str::parse).collect::<Result<_, _>>()?;
    let (k, m) = match header[..] {
        [n, k @ 2..=6, m @ ..=7] if words.clone().count() == n as usize => (k, m),
        _ => return Err("expected n, a base k from 2 to 6 and m <= 7, then n items".into()),
    };
    let mut counts = vec![0u64; k.pow(m) as usize];
    for item in words {
        *counts.get_mut(usize::from_str_radix(item, k)?).ok_or("an item has over m digits")? += 1;
    }

    Ok(Engine::new().subset_sums(Op::Add(k.into()), &counts, Modulus::new(998_244_353)?)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let answer = solve(&std::io::read_to_string(std::io::stdin())?)?;
    println!("{}", answer.iter().map(u32::to_string).collect::<Vec<_>>().join("\n"));
    Ok(())
}
