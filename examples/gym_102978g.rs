//! Codeforces gym 102978 G: k piles each take one of n sizes, and a move of Nim may shrink up to six
//! piles. In how many of the n^k games does the first player lose, modulo 998244353?
//!
//! By Moore's theorem, in those where each binary digit sums to a multiple of 7 over the piles.
//! The input is n and k (up to 10^18), then the sizes (each below 128).
//!
//! `cargo run --release --example gym_102978g < samples/gym_102978g.txt`

use std::error::Error;

use kronvolve::{Engine, Modulus, Op};

pub fn solve(input: &str) -> Result<u32, Box<dyn Error>> {
    let numbers: Vec<u64> = input.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
    let (piles, sizes) = match numbers[..] {
        [n, k, ref sizes @ ..] if sizes.len() as u64 == n && sizes.iter().all(|&s| s < 128) => (k, sizes),
        _ => return Err("expected n and k, then n sizes below 128".into()),
    };
    let mut histogram = vec![0u32; 7usize.pow(7)];
    for size in sizes {
        // Each binary digit becomes a digit in base 7.
        histogram[usize::from_str_radix(&format!("{size:b}"), 7)?] += 1;
    }

    Ok(Engine::new().power(Op::Add(7), &histogram, piles, Modulus::new(998_244_353)?)?[0])
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("{}", solve(&std::io::read_to_string(std::io::stdin())?)?);
    Ok(())
}
