//! `kronvolve random`

use std::hash::{BuildHasher, RandomState};
use std::time::Instant;

use kronvolve::io::Writer;
use kronvolve::{Engine, Result};

use crate::console::{self, Progress};
use crate::options::SharedArgs;
use crate::parse;

/// Values made and written at a time, so that any length takes the same memory.
const CHUNK: u64 = 1 << 14;

/// Write uniformly random residues
#[derive(clap::Args)]
#[command(after_help = "Example:\n  kronvolve random 2^28 --seed 1 -o a.u32")]
pub struct Args {
    /// How many, such as 1000 or 2^28
    #[arg(value_name = "LEN", value_parser = parse::length)]
    count: u64,
    /// The same seed and modulus give the same values on every machine [default: a new one, shown by --explain]
    #[arg(long, value_name = "S", value_parser = parse::word)]
    seed: Option<u64>,
}

pub fn run(args: &Args, shared: &SharedArgs) -> Result<()> {
    let seed = args.seed.unwrap_or_else(|| RandomState::new().hash_one(0));
    if shared.explain {
        console::say(format!(
            "{} residues modulo {} from SplitMix64 with --seed {seed}",
            args.count,
            shared.modulus()
        ));
    }
    let options = shared.row_len.into_iter().fold(shared.writing(), kronvolve::io::WriteOptions::row_len);
    let mut writer = Writer::create(shared.destination(), args.count, shared.modulus(), &options)?;
    let (mut residues, mut chunk) = (Residues::new(seed, shared.modulus().get()), Vec::new());
    let (mut stats, progress) = (Engine::new().stats(), Progress::new());
    progress.during(|| {
        (0..args.count).step_by(CHUNK as usize).try_for_each(|done| {
            let start = Instant::now();
            chunk.resize(CHUNK.min(args.count - done) as usize, 0);
            chunk.fill_with(|| residues.next());
            stats.compute_seconds += start.elapsed().as_secs_f64();
            progress.set(done as f64 / args.count as f64);
            writer.append(&chunk)
        })
    })?;
    writer.finish()?;
    if shared.stats {
        console::stats(&stats);
    }
    Ok(())
}

/// SplitMix64, scaled to the modulus by Lemire's method.
struct Residues {
    state: u64,
    modulus: u128,
    /// 2^64 mod M. Rejecting the products whose low word is below it leaves each residue equally likely.
    excess: u64,
}

impl Residues {
    fn new(seed: u64, modulus: u128) -> Self {
        Self { state: seed, modulus, excess: ((1 << 64) % modulus) as u64 }
    }

    fn next(&mut self) -> u64 {
        loop {
            self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
            let mixed = (self.state ^ (self.state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
            let scaled = u128::from(mixed ^ (mixed >> 31)) * self.modulus;
            if scaled as u64 >= self.excess {
                return (scaled >> 64) as u64;
            }
        }
    }
}
