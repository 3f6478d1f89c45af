//! The jobs that compare integers, where those may pass 64 bits. Residues have no order, so these work on whole values.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use num_bigint::{BigInt, BigUint, Sign};

use super::integers::Integers;
use super::slice::{IntegerSlice, POLLED_ENTRIES};
use crate::plan::job::ArrayTask;
use crate::plan::lines::InputLines;
use crate::plan::program::Reduction;
use crate::plan::request::Request;
use crate::plan::top::parts_of;
use crate::progress::Meter;
use crate::{Result, memory};

/// The whole answer to a job that [compares](ArrayTask::compares).
pub fn by_comparing(request: &Request, input: IntegerSlice, meter: &Meter) -> Result<Integers> {
    let entry = |index: usize| {
        if index.is_multiple_of(POLLED_ENTRIES) {
            meter.poll()?;
        }
        Ok(input.get(index))
    };
    let mut answer: Vec<BigInt> = memory::with_room(request.whole_len() as usize)?;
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

/// Takes the top of a whole answer, which it is given a part at a time.
pub struct LongTop {
    count: usize,
    len: u64,
    /// The index of the next entry within its row.
    index: u64,
    /// The best of this row so far. The worst of them is the greatest in this order, and so the next to go.
    best: BinaryHeap<(Reverse<BigUint>, u64, Sign)>,
}

impl LongTop {
    /// `None` if the job keeps all of its answer.
    pub fn of(request: &Request) -> Option<Self> {
        let count = request.top_count()? as usize;
        Some(Self { count, len: request.last_len(), index: 0, best: BinaryHeap::new() })
    }

    /// The records of the rows that end within this part.
    pub fn take(&mut self, part: &Integers, meter: &Meter) -> Result<Integers> {
        let mut records = Vec::new();
        for (place, value) in part.iter().enumerate() {
            if place.is_multiple_of(POLLED_ENTRIES) || value.bits() > POLLED_ENTRIES as u64 {
                meter.poll()?;
            }
            let (sign, magnitude) = value.into_parts();
            self.best.push((Reverse(magnitude), self.index, sign));
            if self.best.len() > self.count {
                self.best.pop();
            }
            self.index = (self.index + 1) % self.len;
            if self.index == 0 {
                for (Reverse(magnitude), index, sign) in std::mem::take(&mut self.best).into_sorted_vec() {
                    records.extend(parts_of(index).map(BigInt::from));
                    records.push(BigInt::from_biguint(sign, magnitude));
                }
            }
        }
        Ok(Integers::from_big(records))
    }
}
