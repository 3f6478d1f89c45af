//! Each player's Shapley value, from a table of what every coalition is worth.
//!
//! A coalition is a string of bits, with player 1 on the right. One that is not in the table is worth 0.
//!
//! Keep to `f64`. A dividend is an alternating sum of up to 2^n worths, and the shares then cancel again, so in `f32`
//! little is left of the answer for many players.
//!
//! `cargo run --release --example shapley -- samples/gloves.csv`

use std::error::Error;
use std::path::Path;

use kronvolve::{Engine, Modulus, Op, io};

pub fn shapley_values(table: &Path) -> kronvolve::Result<Vec<f64>> {
    let mut worth =
        io::read::<f64>(table, Modulus::NONE, &io::ReadOptions::new().keys("coalition"))?.to_vec();
    worth.resize(worth.len().next_power_of_two(), 0.0);
    let engine = Engine::new();

    // The Moebius transform gives what each coalition adds to all its parts. Its members share that equally.
    engine.inverse_transform(Op::Or, &mut worth, Modulus::NONE)?;
    for (coalition, dividend) in worth.iter_mut().enumerate().skip(1) {
        *dividend /= f64::from(coalition.count_ones());
    }
    // A player has a share in every superset of itself.
    engine.transform(Op::And, &mut worth, Modulus::NONE)?;
    Ok((0..worth.len().ilog2()).map(|player| worth[1 << player]).collect())
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("usage: shapley TABLE")?;
    for (player, value) in (1..).zip(shapley_values(path.as_ref())?) {
        println!("player {player}: {value:.6}");
    }
    Ok(())
}
