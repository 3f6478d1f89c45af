//! Faults that tests inject, at the points where real ones show.

use super::{Gpu, Trouble};
use crate::tuning::Fault;

pub(super) struct Faults {
    planned: Option<(Fault, u64)>,
    passed: u64,
    unfinished: bool,
}

impl Faults {
    pub fn new(planned: Option<(Fault, u64)>) -> Self {
        Self { planned, passed: 0, unfinished: false }
    }

    /// Whether the next submission, or else the next log to be read, is to be lost without a word.
    pub fn take_unfinished(&mut self) -> bool {
        std::mem::take(&mut self.unfinished)
    }
}

impl Gpu {
    /// The fault points passed so far: every reservation, allocation, submission and collection.
    pub fn operations(&self) -> u64 {
        self.faults.passed
    }

    pub(super) fn fault_point(&mut self) -> Result<(), Trouble> {
        let now = self.faults.passed;
        self.faults.passed += 1;
        self.context.check()?;
        match self.faults.planned {
            Some((Fault::AlwaysOutOfMemory, from)) if from <= now => return Err(Trouble::OutOfMemory),
            Some((Fault::OutOfMemory, at)) if at == now => return Err(Trouble::OutOfMemory),
            Some((Fault::Unfinished, at)) if at == now => self.faults.unfinished = true,
            Some((Fault::Lost, at)) if at == now => {
                self.context.device.destroy();
                return Err(self.context.give_up("the GPU was lost"));
            }
            _ => {}
        }
        Ok(())
    }
}
