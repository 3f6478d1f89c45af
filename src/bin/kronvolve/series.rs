//! `kronvolve series`

use std::path::PathBuf;

use kronvolve::{Job, Result, io};

use crate::console;
use crate::inputs::refuse_stdin_twice;
use crate::job::Invocation;
use crate::options::SharedArgs;

/// Set power series under subset convolution: exp, log, inverse and compose
#[derive(clap::Args)]
#[command(after_help = "Example, the Bell numbers:\n  echo 0 1 1 1 1 1 1 1 | kronvolve series exp -")]
pub struct Args {
    #[command(subcommand)]
    function: Function,
}

#[derive(clap::Subcommand)]
enum Function {
    /// Sum over the partitions of each set the product of A on the parts; A must start with 0
    #[command(after_help = "Example:\n  echo 0 1 1 1 1 1 1 1 | kronvolve series exp -")]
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
}

#[derive(clap::Args)]
struct SeriesFile {
    /// The file of the series, a value for each subset, or - for stdin
    a: PathBuf,
}

pub fn run(args: &Args, shared: &SharedArgs) -> Result<()> {
    let modulus = shared.modulus;
    let (name, job, series) = match &args.function {
        Function::Exp(series) => ("exp".into(), Job::exp(modulus), series),
        Function::Log(series) => ("log".into(), Job::log(modulus), series),
        Function::Inverse(series) => ("inverse".into(), Job::inverse(modulus), series),
        Function::Compose { f, series } => {
            refuse_stdin_twice(&[f, &series.a]);
            let coefficients = io::read::<u64>(f, modulus, &shared.reading(0))?;
            coefficients.notes().iter().for_each(console::note);
            if coefficients.row_len().is_some_and(|len| len < coefficients.len()) {
                console::note(format!(
                    "{}: F is never a batch, so its rows were read as one list",
                    f.display()
                ));
            }
            (format!("compose {}", f.display()), Job::compose(&coefficients, modulus), series)
        }
    };
    Invocation::new(format!("series {name}"), job, &series.a).run(shared)
}
