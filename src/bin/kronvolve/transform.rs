//! `kronvolve transform`

use std::path::PathBuf;

use clap::ValueEnum;
use kronvolve::{Job, Norm, Order, Result, io};

use crate::job::Invocation;
use crate::options::{AxisArgs, SharedArgs};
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
    /// The order of the spectrum: the output, or with --inverse the input
    #[arg(long, value_enum, ignore_case = true, default_value = "natural")]
    order: OrderName,
    /// Which direction divides by N, as in NumPy
    #[arg(long, value_enum, ignore_case = true, default_value = "backward")]
    norm: NormName,
    /// The root of add:K, of order K, or of nega:K, of order 2K [default: from the smallest primitive root]
    #[arg(long, value_name = "W", value_parser = parse::signed, allow_negative_numbers = true)]
    root: Option<i128>,
    #[command(flatten)]
    along: AxisArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum OrderName {
    /// As the op defines it (Hadamard)
    Natural,
    /// By bit-reversed index (dyadic, Paley)
    Reversed,
    /// By the sign changes in the rows of xor's matrix (Walsh)
    Sequency,
}

#[derive(Clone, Copy, ValueEnum)]
enum NormName {
    /// The inverse divides by N
    Backward,
    /// The forward transform divides by N
    Forward,
    /// Both divide by the square root of N
    Ortho,
}

const EXAMPLES: &str = "\
Examples:
  echo 1 2 3 4 | kronvolve transform xor - --over int
  echo 1 0 1 1 | kronvolve transform xor - --order sequency --norm forward --over f64
  echo 00100100 | kronvolve transform xor - --bits left --polar --over int
  echo 3 1 4 1 | kronvolve transform or - --semiring max-plus
  echo 1 -4 0 2 | kronvolve transform xor - --over int --top 2
  kronvolve transform xor image.npy --axis 0,1 --over f32 -o spectrum.npy
  kronvolve transform or a.u32 --inverse --memory 256M -o a.u32";

pub fn run(args: &Args, shared: &SharedArgs) -> Result<()> {
    let (op, modulus) = (io::parse_op(&args.op, shared.modulus())?, shared.modulus());
    let transform = if args.inverse { Job::inverse_transform } else { Job::transform };
    let mut job = transform(op.clone(), modulus)
        .order(match args.order {
            OrderName::Natural => Order::Natural,
            OrderName::Reversed => Order::Reversed,
            OrderName::Sequency => Order::Sequency,
        })
        .norm(match args.norm {
            NormName::Backward => Norm::Backward,
            NormName::Forward => Norm::Forward,
            NormName::Ortho => Norm::Ortho,
        });
    if let Some(root) = args.root {
        job = job.root(if root < 0 { modulus.reduce(root) } else { root as u64 });
    }
    let name = format!("transform {}", args.op);
    Invocation { op: Some(op), along: &args.along.axis, ..Invocation::new(name, job, &args.a) }.run(shared)
}
