//! The jobs that compare integers, where those may pass 64 bits. Residues have no order, so these work on whole values.

use num_bigint::BigInt;

use super::integers::Integers;
use super::slice::IntegerSlice;
use crate::plan::job::ArrayTask;
use crate::plan::lines::InputLines;
use crate::plan::program::Reduction;
use crate::plan::request::Request;
use crate::progress::Meter;
use crate::{Result, memory};

/// A long loop looks for a cancellation after this many entries.
const POLLED_ENTRIES: usize = 1 << 12;

/// The answer to a job that [compares](ArrayTask::compares).
pub fn by_comparing(request: &Request, input: IntegerSlice, meter: &Meter) -> Result<Integers> {
    let entry = |index: usize| {
        if index.is_multiple_of(POLLED_ENTRIES) {
            meter.poll()?;
        }
        Ok(input.get(index))
    };
    let mut answer: Vec<BigInt> = memory::with_room(request.output_len() as usize)?;
    let Some(ArrayTask::Reduce(reduction)) = request.job.array_task() else {
        for index in 0..input.len() {
            answer.push(entry(index)?.into_parts().1.into());
        }
        return Ok(Integers::from_big(answer));
    };
    let better = if reduction == Reduction::Greatest { BigInt::max } else { BigInt::min };
    let lines = InputLines::new(request, 0);
    for start in lines.starts() {
        let mut indices = lines.runs().flat_map(|run| start + run.offset..start + run.offset + run.len);
        answer.push(
            indices.try_fold(entry(start)?, |best, index| entry(index).map(|next| better(best, next)))?,
        );
    }
    Ok(Integers::from_big(answer))
}
