//! The arguments of `kronvolve bench`.

use super::workload::Workload;

#[derive(clap::Args)]
pub struct Args {
    /// Start no case that is expected to end more than this many seconds into the run
    #[arg(long, value_name = "N", default_value_t = 40, value_parser = clap::value_parser!(u32).range(1..))]
    pub seconds: u32,
    /// The largest input has 2^BITS entries
    #[arg(long, value_name = "BITS", default_value_t = 24, value_parser = clap::value_parser!(u32).range(10..=28))]
    pub max_bits: u32,
    /// Time only these jobs
    #[arg(long, value_name = "JOB", value_delimiter = ',')]
    pub jobs: Vec<Workload>,
}
