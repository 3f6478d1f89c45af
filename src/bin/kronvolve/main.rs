//! The `kronvolve` program: a thin layer over the library, with a command a file.

mod bench;
#[path = "../../bench/mod.rs"]
mod benchmark;
mod check;
mod completions;
mod console;
mod convolve;
mod devices;
mod flags;
mod forms;
mod inputs;
mod job;
mod options;
mod out_of_memory;
mod parse;
mod power;
mod random;
mod reduce;
mod rows;
mod runner;
mod series;
mod signals;
mod subset_sums;
mod transform;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::{Arg, CommandFactory, FromArgMatches, Parser, Subcommand};
use kronvolve::{Error, Result};

use options::SharedArgs;

/// Exact transforms and convolutions over bitmasks and digit vectors, on the GPU and the CPU
#[derive(Parser)]
#[command(name = "kronvolve", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    shared: SharedArgs,
}

const EXAMPLES: &str = "\
Examples:
  echo 1 2 3 4 | kronvolve transform xor - --over int
  kronvolve convolve subset a.npy b.npy -o c.npy --mod 1e9+7
  echo 0 1 1 5 2 2 2 6 | kronvolve series exp - --semiring max-plus --witness all

An input is text, CSV, a JSON list, .npy, raw words such as .u32, .i64 or .f32, or packed bits in a .bitset; - is stdin.
`kronvolve COMMAND --help` has the ops and an example of each command.";

#[derive(Subcommand)]
enum Command {
    Transform(transform::Args),
    Convolve(convolve::Args),
    Power(power::Args),
    SubsetSums(subset_sums::Args),
    Series(series::Args),
    Reduce(reduce::Args),
    Random(random::Args),
    /// List the GPU adapters, their limits, and which one `auto` takes
    #[command(after_help = "Example:\n  kronvolve devices")]
    Devices,
    /// Compare every GPU kernel with the CPU reference, on this GPU
    #[command(after_help = "Example:\n  kronvolve check")]
    Check,
    /// Give the CPU and every GPU a score, and write the report as JSON, HTML and Markdown
    #[command(after_help = "Example:\n  kronvolve bench -o my-gpu --compare friend.json")]
    Bench(bench::Args),
    Completions(completions::Args),
}

fn main() -> ExitCode {
    kronvolve::internals::use_vocabulary(flags::name_of);
    let Cli { command, shared } = parse();
    if let Some(conflict) = shared.conflict(matches!(command, Command::Random(_) | Command::Bench(_))) {
        refuse_usage(conflict);
    }
    if let Some(conflict) = shared.forms.conflict() {
        refuse_usage(&conflict);
    }
    out_of_memory::check_at_start();
    signals::install(shared.output.is_some() || matches!(command, Command::Bench(_)));
    let outcome = run(command, &shared);
    signals::yield_to_any_that_came();
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        // The reader has all that it wants, as `head` does.
        Err(Error::Io { source, .. }) if source.kind() == ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(error) => {
            console::say(format!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}

fn parse() -> Cli {
    let command = Cli::command();
    let is_unused =
        |arg: &&Arg| arg.is_global_set() && !bench::SHARED_OPTIONS.contains(&arg.get_id().as_str());
    // A command's own option takes the place of a global one, so this keeps them out of its help.
    let hidden: Vec<Arg> =
        command.get_arguments().filter(is_unused).map(|arg| arg.clone().hide(true)).collect();
    let matches = command.mut_subcommand("bench", |bench| bench.args(hidden)).get_matches();
    Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit())
}

/// Ends the program as bad usage.
fn refuse_usage(message: &str) -> ! {
    Cli::command().error(clap::error::ErrorKind::ArgumentConflict, message).exit()
}

fn run(command: Command, shared: &SharedArgs) -> Result<()> {
    match command {
        Command::Transform(args) => transform::run(&args, shared),
        Command::Convolve(args) => convolve::run(&args, shared),
        Command::Power(args) => power::run(&args, shared),
        Command::SubsetSums(args) => subset_sums::run(&args, shared),
        Command::Series(args) => series::run(&args, shared),
        Command::Reduce(args) => reduce::run(&args, shared),
        Command::Random(args) => random::run(&args, shared),
        Command::Devices => devices::run(shared),
        Command::Check => check::run(shared.resources()),
        Command::Bench(args) => bench::run(&args, shared),
        Command::Completions(args) => completions::run(&args),
    }
}
