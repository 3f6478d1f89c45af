//! What steps cost in time.

use super::program::{Butterfly, Kernel, LegKind, Middle, Program, Step};
use super::view::{MID, PLANE};

/// Estimates, for choosing a device. The CPU's is from a Zen 4 core; the GPU's are guesses for a discrete card of
/// the middle class, and have not been measured on hardware.
mod estimate {
    pub const CPU_SECONDS_A_UNIT: f64 = 6e-11;
    /// The speed-up from n threads is n to this power.
    pub const THREAD_SCALING: f64 = 0.8;
    pub const GPU_SECONDS_A_UNIT: f64 = 1.5e-12;
    pub const TRANSFER_SECONDS_A_BYTE: f64 = 2e-10;
    pub const DISPATCH_SECONDS: f64 = 1e-5;
    pub const ROUND_TRIP_SECONDS: f64 = 2e-4;
    /// Opening the device and compiling shaders.
    pub const SETUP_SECONDS: f64 = 0.4;
}

/// What a job would ask of a GPU.
pub struct GpuLoad {
    pub work: f64,
    pub bytes: u64,
    pub dispatches: u64,
    pub needs_setup: bool,
}

impl GpuLoad {
    pub fn beats_cpu(&self, cpu_work: f64, threads: usize) -> bool {
        use estimate::*;
        let seconds = self.work * GPU_SECONDS_A_UNIT
            + self.bytes as f64 * TRANSFER_SECONDS_A_BYTE
            + self.dispatches as f64 * DISPATCH_SECONDS
            + if self.needs_setup { SETUP_SECONDS } else { ROUND_TRIP_SECONDS };
        let alone = cpu_work * CPU_SECONDS_A_UNIT;
        seconds < alone && seconds < alone / (threads as f64).powf(THREAD_SCALING)
    }
}

impl Step {
    /// A rough cost, in units of one one-word entry through one stage of `xor`.
    pub fn work(&self) -> f64 {
        let planes = self.target.shape[PLANE] as f64;
        let each = match &self.kernel {
            Kernel::Transform(transform) => {
                let leg = |leg: &super::program::Leg| match leg.kind {
                    LegKind::Stages(Butterfly::Ntt, _) => 3.0 * f64::from(leg.len.ilog2()),
                    LegKind::Stages(..) => 1.0,
                    LegKind::Scan { .. } => 8.0,
                    LegKind::Matrix(_) => 2.0 * leg.len as f64 + 8.0,
                };
                let (middle, more) = match transform.middle {
                    Middle::Nothing => (2.0, 0),
                    Middle::Multiply => (8.0, 0),
                    Middle::Convolve => (8.0, 1),
                    Middle::Power(exponent) => (6.0 * f64::from(exponent.ilog2() + 2), 0),
                };
                let ways = u8::from(transform.forward) + u8::from(transform.backward) + more;
                middle + f64::from(ways) * transform.legs.iter().map(leg).sum::<f64>()
            }
            Kernel::Ranked => {
                let ranks =
                    self.sources[0].shape[PLANE] as f64 + planes + f64::from(self.target.shape[MID].ilog2());
                ranks * ranks / planes
            }
            Kernel::Rotate { .. } => 2.0 * self.target.shape[MID] as f64 + 16.0,
            Kernel::Multiply => 2.0 * planes + 8.0,
            Kernel::Gather { top } => 2.0 * f64::from(top.count_ones()).exp2() / planes,
            Kernel::Scatter { top } => 3.0 / f64::from(top.count_ones()).exp2(),
            Kernel::Fill(_) | Kernel::Map { .. } => 4.0,
            Kernel::Divide(_) | Kernel::Permute(_) | Kernel::Binomial { .. } => 12.0,
        };
        self.target.entries() as f64 * each * self.ring.width.pow(2) as f64
    }
}

impl Program {
    pub fn work(&self) -> f64 {
        self.steps().map(Step::work).sum()
    }
}
