//! `kronvolve subset-sums`

use std::path::PathBuf;

use kronvolve::{Job, Result, io};

use crate::job::Invocation;
use crate::options::SharedArgs;
use crate::parse;
use crate::runner::Runner;

/// Count the subsets of a multiset by their sum: the product of (1 + x^v)^COUNTS(v) over all v
#[derive(clap::Args)]
#[command(after_help = "Example:\n  echo 0 2 1 | kronvolve subset-sums add:3 -")]
pub struct Args {
    /// How values add: xor, add:K, or a comma list of them
    #[arg(value_parser = parse::op)]
    op: String,
    /// The file that says how many items have each value, or - for stdin. Counts are never reduced
    counts: PathBuf,
}

pub fn run(args: &Args, shared: &SharedArgs) -> Result<()> {
    let job = Job::subset_sums(io::parse_op(&args.op, shared.modulus())?, shared.modulus());
    let invocation = Invocation::new(format!("subset-sums {}", args.op), job, &args.counts);
    match shared.over() {
        Some(_) => invocation.run(shared),
        None => {
            invocation.run_with(shared, &|path, options| io::read_counts(path, options), Runner::residues)
        }
    }
}
