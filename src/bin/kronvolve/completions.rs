//! `kronvolve completions`

use clap::CommandFactory;
use clap_complete::Shell;
use kronvolve::Result;

use crate::{Cli, console};

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  kronvolve completions bash > ~/.local/share/bash-completion/completions/kronvolve"
)]
pub struct Args {
    /// The shell
    shell: Shell,
}

pub fn run(args: &Args) -> Result<()> {
    // The generator panics if its writer fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "kronvolve", &mut script);
    console::print(&script)
}
