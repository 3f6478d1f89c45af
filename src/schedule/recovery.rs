//! What a job does when its GPU lets it down.

use crate::plan::place::Limits;
use crate::{Error, Result};

/// Halving stops at this many bytes.
const LEAST_BUDGET: u64 = 64 << 10;

/// Why a route ended early.
pub enum Stop {
    Error(Error),
    /// The GPU's limits have changed and the inputs are as they were, so the job can be planned anew.
    Replan,
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Stop::Error(error)
    }
}

#[cfg_attr(not(feature = "gpu"), allow(dead_code))]
pub enum GpuError {
    OutOfMemory,
    Failed(String),
    /// A kernel of the fused schedule failed its probe. The per-stage schedule may still work.
    BadFusedKernel,
    /// The host's own error, which no other device would mend.
    Host(Error),
}

/// What a job has learned of its GPU. It outlasts the plans that it outdates.
pub struct Recovery<'a> {
    /// The GPU's limits are lowered after it runs out of memory, and gone once the CPU has taken over.
    pub limits: Limits,
    /// Whether the CPU may take over. If not, a fault is an error.
    pub falls_back: bool,
    pub warn: &'a (dyn Fn(&str) + Sync),
}

impl Recovery<'_> {
    pub fn give_up(&mut self, reason: &str) -> Result<()> {
        if !self.falls_back {
            return Err(Error::Gpu(format!("the GPU failed: {reason}; run the job on the CPU")));
        }
        (self.warn)(&format!("the GPU failed ({reason}); the CPU is finishing the job"));
        self.limits.gpu = None;
        Ok(())
    }

    /// Takes note of a fault in work that held this many bytes.
    pub fn note(&mut self, fault: GpuError, bytes: u64) -> Result<()> {
        match (fault, &mut self.limits.gpu) {
            (GpuError::OutOfMemory, Some(gpu)) if gpu.budget > gpu.taken + LEAST_BUDGET => {
                gpu.budget =
                    gpu.taken + (gpu.budget.min(bytes).saturating_sub(gpu.taken) / 2).max(LEAST_BUDGET);
                Ok(())
            }
            (GpuError::OutOfMemory, _) => self.give_up("it ran out of memory"),
            (GpuError::Failed(reason), _) => self.give_up(&reason),
            (GpuError::BadFusedKernel, gpu) => {
                gpu.iter_mut().for_each(|gpu| gpu.tiling.per_stage = true);
                Ok(())
            }
            (GpuError::Host(error), _) => Err(error),
        }
    }
}
