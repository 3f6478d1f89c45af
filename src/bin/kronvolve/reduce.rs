//! `kronvolve reduce`

use std::path::PathBuf;

use clap::ValueEnum;
use kronvolve::{Job, Result};

use crate::job::Invocation;
use crate::options::{AxisArgs, SharedArgs};

/// The sum, the maximum or the minimum of each row, or along any dimensions
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// What each row becomes. max and min need --over
    #[arg(value_enum, ignore_case = true)]
    by: ReductionName,
    /// The array's file, or - for stdin
    a: PathBuf,
    #[command(flatten)]
    along: AxisArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum ReductionName {
    Sum,
    Max,
    Min,
}

const EXAMPLES: &str = "\
Examples:
  echo 3 1 4 1 5 9 | kronvolve reduce max - --len 3 --over int
  echo 3 1 4 1 5 9 | kronvolve reduce sum - --len 3 --axis 0";

pub fn run(args: &Args, shared: &SharedArgs) -> Result<()> {
    let job = match args.by {
        ReductionName::Sum => Job::sum(shared.modulus()),
        _ if shared.over().is_none() => {
            crate::refuse_usage("residues have no order; give --over int, f32 or f64, and no --mod")
        }
        ReductionName::Max => Job::maximum(),
        ReductionName::Min => Job::minimum(),
    };
    Invocation { along: &args.along.axis, ..Invocation::new(job.to_string(), job, &args.a) }.run(shared)
}
