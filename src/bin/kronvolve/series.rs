//! `kronvolve series`

use std::path::{Path, PathBuf};

use kronvolve::{Job, Op, Result, io};

use crate::inputs::{FileValues, refuse_stdin_twice};
use crate::job::Invocation;
use crate::options::{AxisArgs, Over, SharedArgs};
use crate::{console, parse};

/// Set power series under subset convolution: exp, log, inverse, compose, project and tree
#[derive(clap::Args)]
#[command(after_help = "Example, the Bell numbers:\n  echo 0 1 1 1 1 1 1 1 | kronvolve series exp -")]
pub struct Args {
    #[command(subcommand)]
    function: Function,
    #[command(flatten)]
    along: AxisArgs,
}

#[derive(clap::Subcommand)]
enum Function {
    /// Sum over the partitions of each set the product of A on the parts; A must start with 0, except in another semiring
    #[command(after_help = "Examples, the Bell numbers and the best partition:\n  \
                            echo 0 1 1 1 1 1 1 1 | kronvolve series exp -\n  \
                            echo 0 1 1 5 2 2 2 6 | kronvolve series exp - --semiring max-plus --witness all")]
    Exp(SeriesFile),
    /// The series whose exp is A; A must start with 1
    #[command(after_help = "Example:\n  echo 1 1 1 2 1 2 2 5 | kronvolve series log -")]
    Log(SeriesFile),
    /// The series whose subset convolution with A is 1; A must start with an invertible value
    #[command(after_help = "Example:\n  echo 1 -1 -1 -1 | kronvolve series inverse -")]
    Inverse(SeriesFile),
    /// The polynomial F at A: the sum of F's coefficient i times A^i
    #[command(after_help = "Example, 7 + A^2:\n  echo 7 0 1 | kronvolve series compose - a.txt")]
    Compose {
        /// The file of F's coefficients, the constant first
        f: PathBuf,
        #[command(flatten)]
        series: SeriesFile,
    },
    /// For each i below COUNT, the sum over the sets S of W at S times A^i at S
    #[command(after_help = "Example, the colourings of an edge with 0 to 3 colours:\n  \
                            echo 0 0 0 1 > w.txt; echo 1 1 1 0 | kronvolve series project - w.txt 4")]
    Project {
        #[command(flatten)]
        series: SeriesFile,
        /// The file of the weights, a value for each subset
        w: PathBuf,
        /// How many powers, from 0 up
        #[arg(value_parser = parse::word)]
        count: u64,
    },
    /// Sum over the binary trees on each set the product of A on the nodes; it needs --semiring or floats
    #[command(after_help = "Example, the cheapest order of joins:\n  \
                            echo 0 0 0 50 0 9 20 7 | kronvolve series tree - --semiring min-plus --witness all")]
    Tree(SeriesFile),
}

#[derive(clap::Args)]
struct SeriesFile {
    /// The file of the series, a value for each subset, or - for stdin
    a: PathBuf,
}

pub fn run(args: &Args, shared: &SharedArgs) -> Result<()> {
    let (modulus, along) = (shared.modulus(), &args.along.axis[..]);
    let (name, job, series) = match &args.function {
        Function::Exp(series) => ("exp", Job::exp(modulus), series),
        Function::Log(series) => ("log", Job::log(modulus), series),
        Function::Inverse(series) => ("inverse", Job::inverse(modulus), series),
        Function::Tree(series) => ("tree", Job::tree(), series),
        Function::Compose { f, series } => return compose(f, &series.a, along, shared),
        Function::Project { series, w, count } => {
            let job = Job::project(usize::try_from(*count).unwrap_or(usize::MAX), modulus);
            let invocation = over_subsets("project", job, &series.a, along);
            return Invocation { inputs: vec![&series.a, w], ..invocation }.run(shared);
        }
    };
    over_subsets(name, job, &series.a, along).run(shared)
}

fn over_subsets<'a>(name: &str, job: Job, a: &'a Path, along: &'a [isize]) -> Invocation<'a> {
    Invocation { op: Some(Op::Subset), along, ..Invocation::new(format!("series {name}"), job, a) }
}

fn compose(f: &Path, a: &Path, along: &[isize], shared: &SharedArgs) -> Result<()> {
    refuse_stdin_twice(&[f, a]);
    let reading = shared.within_memory(shared.forms.plainly(), 0);
    let (job, has_large_constants) = match shared.over() {
        Some(Over::Int) => {
            let coefficients = io::read_integers(f, &reading)?;
            give_notes(f, &coefficients);
            (Job::compose_integers(coefficients.iter()), false)
        }
        Some(Over::F32 | Over::F64) => {
            let coefficients = io::read::<f64>(f, shared.modulus(), &reading)?;
            give_notes(f, &coefficients);
            (Job::compose_floats(&coefficients), false)
        }
        None => {
            let coefficients = io::read::<u64>(f, shared.modulus(), &reading)?;
            give_notes(f, &coefficients);
            (Job::compose(&coefficients, shared.modulus()), coefficients.has_large_values(shared.modulus()))
        }
    };
    let invocation = over_subsets(&format!("compose {}", f.display()), job, a, along);
    Invocation { has_large_constants, ..invocation }.run(shared)
}

fn give_notes(f: &Path, coefficients: &impl FileValues) {
    coefficients.notes().iter().for_each(console::note);
    if matches!(coefficients.dimensions(), &[rows, _] if rows > 1) {
        console::note(format!("{}: F is never a batch, so its rows were read as one list", f.display()));
    }
}
