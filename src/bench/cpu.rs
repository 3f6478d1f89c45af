//! Times a case on the CPU.

use std::hint::black_box;

use kronvolve::internals::zeroed;
use kronvolve::{Engine, Result};

use super::case::{Case, WholeNumber};
use super::report::Timing;
use super::timing::{Repeated, Repeats, end_to_end, repeat};

/// Checks the answer, and then times the job in place if it can.
pub async fn kernels<W: WholeNumber>(engine: &Engine, case: &Case<W>, repeats: Repeats) -> Result<Repeated> {
    if !case.runs_in_place() {
        // This is the very call that made the case's own answer.
        return repeat(engine, repeats, async || engine.run(&case.job, &case.inputs())).await;
    }
    let inputs = case.inputs();
    let (mut a, mut b) = (duplicate(inputs[0])?, inputs.get(1).map(|b| duplicate(b)).transpose()?);
    engine.run_in_place(&case.job, &mut a, b.as_deref_mut())?;
    case.check(&a)?;
    // Each run takes what the last one left; no time depends on the values.
    repeat(engine, repeats, async || engine.run_in_place(&case.job, &mut a, b.as_deref_mut())).await
}

/// Times a copy of one input.
pub async fn copy<W: WholeNumber>(engine: &Engine, case: &Case<W>, repeats: Repeats) -> Result<Repeated> {
    let source = case.inputs()[0];
    let mut target = duplicate(source)?;
    let copy = async || {
        black_box(&mut target).copy_from_slice(source);
        Ok(())
    };
    repeat(engine, repeats, copy).await
}

pub async fn timing<W: WholeNumber>(engine: &Engine, case: &Case<W>) -> Result<Timing> {
    let total = end_to_end(engine, case, Repeats::BRIEF).await?.wall.best();
    let kernel = match case.runs_in_place() {
        true => kernels(engine, case, Repeats::BRIEF).await?.wall.best(),
        false => total,
    };
    let copy = copy(engine, case, Repeats::BRIEF).await?.wall.best();
    Ok(Timing {
        workload: case.workload,
        bits: case.bits,
        kernel,
        total,
        copy,
        copies: kernel / copy,
        gpu: None,
    })
}

fn duplicate<W: WholeNumber>(values: &[W]) -> Result<Vec<W>> {
    let mut copy = zeroed(values.len())?;
    copy.copy_from_slice(values);
    Ok(copy)
}
