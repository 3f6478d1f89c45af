//! What the program tells the user: notes, warnings, progress and statistics, all on stderr.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::ops::ControlFlow;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use kronvolve::internals::Figure;
use kronvolve::{Error, Options, Result, Stats};
use serde_json::Value;

/// Prints a line on stderr. Unlike `eprintln!`, it doesn't panic if stderr is closed.
pub fn say(line: impl Display) {
    let _ = std::io::stderr().write_all(format!("{line}\n").as_bytes());
}

pub fn note(note: impl Display) {
    say(format!("note: {note}"));
}

/// Prints a command's result on stdout.
pub fn print(text: &[u8]) -> Result<()> {
    let mut stdout = std::io::stdout();
    let written = stdout.write_all(text).and_then(|()| stdout.flush());
    written.map_err(|source| Error::Io { context: "cannot write to stdout".into(), source })
}

pub fn stats(stats: &Stats) {
    let as_json = |figure| match figure {
        Figure::Name(name) => Value::from(name),
        Figure::Count(count) => count.into(),
        Figure::Seconds(seconds) => seconds.into(),
    };
    say(Value::from_iter(stats.figures().map(|(name, figure)| (name, as_json(figure)))));
}

/// A bar with an estimate, which appears on a terminal once the work has taken a second.
#[derive(Clone)]
pub struct Progress {
    bar: ProgressBar,
    on_terminal: bool,
}

impl Progress {
    const STEPS: u64 = 1 << 16;

    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%, about {eta} left");
        let bar = ProgressBar::with_draw_target(Some(Self::STEPS), ProgressDrawTarget::hidden());
        let bar = bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        Self { bar, on_terminal: std::io::stderr().is_terminal() }
    }

    /// Sends an engine's progress here, and its warnings above the bar.
    pub fn attach(&self, options: Options) -> Options {
        let (progress, bar) = (self.clone(), self.bar.clone());
        let options = options.on_warning(move |warning| bar.suspend(|| say(format!("warning: {warning}"))));
        if !self.on_terminal {
            return options;
        }
        options.on_progress(move |done| {
            progress.set(done);
            ControlFlow::Continue(())
        })
    }

    /// Runs `work` with the clock started afresh, and clears the bar after it.
    pub fn during<T>(&self, work: impl FnOnce() -> T) -> T {
        self.bar.reset();
        let result = work();
        self.bar.finish_and_clear();
        result
    }

    pub fn set(&self, done: f64) {
        if self.on_terminal
            && done < 1.0
            && self.bar.elapsed() > Duration::from_secs(1)
            && self.bar.is_hidden()
        {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.set_position((done * Self::STEPS as f64) as u64);
    }
}
