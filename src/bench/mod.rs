//! The benchmark that `kronvolve bench` and the web page share. Each compiles this folder as a module of its own.
//!
//! It is no part of the library, which must not name serde_json. That crate makes numbers comparable with its values, and
//! then a caller's `assert_eq!(result, [])` no longer compiles.
//!
//! A run has three phases: the score, the diagnostics that a maintainer tunes by, and each job by
//! size. Its [`Report`] becomes JSON. A [`Digest`] of that JSON makes the headline, the Markdown and any
//! comparison, so a report from a file is shown just as a new one is.

mod case;
mod compare;
mod contender;
mod cpu;
mod date;
mod diagnostics;
mod digest;
#[cfg(feature = "gpu")]
mod gpu;
pub mod headline;
mod html;
pub mod json;
pub mod markdown;
pub mod page;
mod plot;
mod report;
mod score;
mod session;
mod settings;
mod sizes;
mod table;
pub mod terminal;
#[cfg(test)]
mod tests;
mod timing;
mod units;
mod workload;

pub use contender::Contender;
pub use digest::Digest;
use kronvolve::Result;
use report::Report;
use session::{Listener, Session};
pub use settings::Settings;
pub use workload::Workload;

/// Times the devices, of which the first is the CPU. `listener` hears the fraction of the time that is spent, and what
/// is about to be timed.
pub async fn run(settings: &Settings, devices: Vec<Contender>, listener: Listener<'_>) -> Result<Report> {
    let mut session = Session::new(settings, devices, listener);
    score::run(&mut session).await?;
    session.end_score();
    diagnostics::run(&mut session).await?;
    sizes::run(&mut session).await?;
    Ok(Report {
        platform: settings.platform.clone(),
        date: date::today(),
        modulus: settings.modulus,
        workloads: settings.workloads(),
        devices: session.devices.into_iter().map(|device| device.report).collect(),
    })
}
