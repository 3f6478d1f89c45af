//! `kronvolve transform`

use std::path::PathBuf;

use kronvolve::{Job, Result, io};

use crate::job::Invocation;
use crate::options::SharedArgs;
use crate::parse;

/// Transform an array: Walsh-Hadamard, subset sums, DFT, prefix sums or your own matrix
#[derive(clap::Args)]
#[command(after_help = format!("{}\n\n{EXAMPLES}", parse::OPS))]
pub struct Args {
    /// The op whose transform to take
    #[arg(value_parser = parse::op)]
    op: String,
    /// The array's file, or - for stdin
    a: PathBuf,
    /// Undo the transform
    #[arg(long)]
    inverse: bool,
}

const EXAMPLES: &str = "\
Examples:
  echo 1 2 3 4 | kronvolve transform xor - --over int
  echo 1 0 1 1 | kronvolve transform xor - --inverse --over f64
  kronvolve transform or a.u32 --inverse --memory 256M -o a.u32";

pub fn run(args: &Args, shared: &SharedArgs) -> Result<()> {
    let op = io::parse_op(&args.op, shared.modulus())?;
    let job = if args.inverse {
        Job::inverse_transform(op, shared.modulus())
    } else {
        Job::transform(op, shared.modulus())
    };
    Invocation::new(format!("transform {}", args.op), job, &args.a).run(shared)
}
