//! What a prepared job promises, on either device.

use kronvolve::internals::reference::Case;
use kronvolve::{Engine, Result, Word};

use super::narrow;

/// Answers a case by a prepared job, which must give one answer however and however often it runs.
pub fn run_prepared(engine: &Engine, case: &Case) -> Result<Vec<u64>> {
    let inputs = case.inputs();
    match case.wide {
        true => run_every_way(engine, case, inputs),
        false => run_every_way(engine, case, inputs.iter().map(|words| narrow(words)).collect()),
    }
}

fn run_every_way<W: Word>(engine: &Engine, case: &Case, mut inputs: Vec<Vec<W>>) -> Result<Vec<u64>> {
    let prepared = engine.prepare::<W>(&case.job(), &case.input_lens())?;
    let (before, slices): (_, Vec<&[W]>) = (inputs.clone(), inputs.iter().map(Vec::as_slice).collect());
    let mut outputs = [0x00, 0xff]
        .map(|byte| vec![bytemuck::pod_read_unaligned(&[byte; 8][..size_of::<W>()]); prepared.output_len()]);
    for output in &mut outputs {
        prepared.run_into(&slices, output)?;
    }
    assert!(inputs == before, "an input changed");
    assert!(outputs[0] == outputs[1], "a second run differs");

    let (a, others) = inputs.split_first_mut().unwrap();
    let in_place = prepared.run_in_place(a, others.first_mut().map(Vec::as_mut_slice));
    if a.len() == prepared.output_len() {
        in_place?;
        assert!(*a == outputs[0], "a run in place differs");
    } else {
        assert!(in_place.is_err() && inputs == before, "a result replaced an input of another length");
    }
    Ok(outputs[0].iter().map(|&word| word.into()).collect())
}
