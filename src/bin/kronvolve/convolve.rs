//! `kronvolve convolve`

use std::path::PathBuf;

use kronvolve::{Job, Result, io};

use crate::job::Invocation;
use crate::options::{AxisArgs, SharedArgs};
use crate::parse;

/// Convolve two arrays: entry t is the sum of the products whose indices OP combines into t
#[derive(clap::Args)]
#[command(after_help = format!("{}\n\n{EXAMPLES}", parse::OPS))]
pub struct Args {
    /// How indices combine
    #[arg(value_parser = parse::op)]
    op: String,
    /// The first array's file, or - for stdin
    a: PathBuf,
    /// The second array's file
    b: PathBuf,
    #[command(flatten)]
    along: AxisArgs,
}

const EXAMPLES: &str = "\
Examples:
  kronvolve convolve xor a.txt b.txt
  kronvolve convolve subset rows.u32 b.u32 --len 1024 -o c.npy
  kronvolve convolve subset a.txt b.txt --semiring min-plus --witness all";

pub fn run(args: &Args, shared: &SharedArgs) -> Result<()> {
    let op = io::parse_op(&args.op, shared.modulus())?;
    let (name, job) = (format!("convolve {}", args.op), Job::convolve(op.clone(), shared.modulus()));
    Invocation {
        inputs: vec![&args.a, &args.b],
        op: Some(op),
        along: &args.along.axis,
        ..Invocation::new(name, job, &args.a)
    }
    .run(shared)
}
