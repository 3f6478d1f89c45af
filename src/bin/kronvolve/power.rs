//! `kronvolve power`

use std::path::PathBuf;

use kronvolve::{Job, Result, io};

use crate::job::Invocation;
use crate::options::{AxisArgs, SharedArgs};
use crate::parse;

/// Convolve an array with itself, EXPONENT factors in all
#[derive(clap::Args)]
#[command(after_help = format!("{}\n\nExample:\n  kronvolve power xor a.txt 1e18 --mod 1e9+7", parse::OPS))]
pub struct Args {
    /// How indices combine
    #[arg(value_parser = parse::op)]
    op: String,
    /// The array's file, or - for stdin
    a: PathBuf,
    /// From 0 to 2^64 - 1, such as 5, 1e18 or 2^40
    #[arg(value_parser = parse::word, allow_negative_numbers = true)]
    exponent: u64,
    #[command(flatten)]
    along: AxisArgs,
}

pub fn run(args: &Args, shared: &SharedArgs) -> Result<()> {
    let op = io::parse_op(&args.op, shared.modulus())?;
    let job = Job::power(op.clone(), args.exponent, shared.modulus());
    Invocation {
        op: Some(op),
        along: &args.along.axis,
        ..Invocation::new(format!("power {}", args.op), job, &args.a)
    }
    .run(shared)
}
