//! Codeforces 453D: t times, replace e[u] by the sum of e[v] * b[popcount(u ^ v)], modulo p.
//!
//! The input is m (up to 20), t (up to 10^18) and p (up to 10^9, prime or not), then e, then b.
//!
//! `cargo run --release --example codeforces_453d < samples/codeforces_453d.txt`

use std::error::Error;

use kronvolve::{Engine, Modulus, Op};

pub fn solve(input: &str) -> Result<Vec<u64>, Box<dyn Error>> {
    let numbers: Vec<u64> = input.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
    let (e, b, t, p) = match numbers[..] {
        [m @ ..=20, t, p, ref rest @ ..] if rest.len() as u64 == (1 << m) + m + 1 => {
            (&rest[..1 << m], &rest[1 << m..], t, Modulus::new(p)?)
        }
        _ => return Err("expected m <= 20, t and p, then 2^m values of e and m + 1 of b".into()),
    };

    let engine = Engine::new();
    let step: Vec<u64> = (0..e.len()).map(|i| b[i.count_ones() as usize]).collect();
    let all_steps = engine.power(Op::Xor, &step, t, p)?;
    Ok(engine.convolve(Op::Xor, e, &all_steps, p)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let answer = solve(&std::io::read_to_string(std::io::stdin())?)?;
    println!("{}", answer.iter().map(u64::to_string).collect::<Vec<_>>().join("\n"));
    Ok(())
}
