//! `kronvolve check`: every GPU kernel against the reference.

use std::io::Write;

use kronvolve::internals::reference::checked_cases;
use kronvolve::internals::{NumberType, Tuning};
use kronvolve::{Device, Engine, Error, Options, Result, Schedule};

/// Fails if there is no GPU, or if any of its answers is not the reference's.
pub fn run(options: Options) -> Result<()> {
    // A fused kernel that fails its probe must fail the check, and not give way to the per-stage ones.
    let options = options.device(Device::Gpu).tuning(Tuning { strict_probes: true, ..Tuning::default() });
    let engines = [("fused", Schedule::Fused), ("per-stage", Schedule::PerStage)]
        .map(|(name, schedule)| (name, Engine::with_options(options.clone().schedule(schedule))));
    let adapter = engines[0].1.adapter()?;
    let kind = if adapter.software { ", a software adapter" } else { "" };
    say(&format!("checking {} ({}{kind})", adapter.name, adapter.backend))?;

    let (mut checks, mut failures) = (0, 0);
    if !adapter.float64 {
        say("it has no f64, so jobs on that type never run on it and are not checked")?;
    }
    for case in checked_cases().filter(|case| adapter.float64 || case.plain != Some(NumberType::F64)) {
        let (expected, earlier_failures) = (case.expected(), failures);
        for (schedule, engine) in &engines {
            let found = case.run(engine);
            if let Err(Error::Cancelled) = found {
                return Err(Error::Cancelled);
            }
            checks += 1;
            if let Some(difference) = case.difference(&found, expected.as_deref()) {
                failures += 1;
                say(&format!("FAILED  {case}, {schedule}: {difference}"))?;
            }
        }
        if failures == earlier_failures {
            say(&format!("ok      {case}"))?;
        }
    }
    if failures > 0 {
        return Err(Error::Gpu(format!(
            "{failures} of {checks} checks failed on {}; use --device cpu, and report them with the output of \
             `kronvolve devices`",
            adapter.name
        )));
    }
    say(&format!("all {checks} checks agree with the reference"))
}

fn say(line: &str) -> Result<()> {
    writeln!(std::io::stdout(), "{line}")
        .map_err(|source| Error::Io { context: "cannot write to stdout".into(), source })
}
