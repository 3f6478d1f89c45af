//! What steps cost in time.

use super::program::{Butterfly, Kernel, LegKind, Middle, Program, Step};
use super::view::{MID, PLANE};
use crate::algebra::{Domain, Semiring};

/// One core's seconds for a unit of [work](Step::work), from a Zen 4.
const CPU_SECONDS_A_UNIT: f64 = 6e-11;

/// The speed-up from n threads is n to this power.
const THREAD_SCALING: f64 = 0.8;

/// A guess at the seconds that opening a GPU and compiling its shaders take.
pub const SETUP_SECONDS: f64 = 0.4;

/// A first estimate, before any job has been timed.
pub fn cpu_seconds(work: f64, threads: usize) -> f64 {
    let speed_up = if threads == 1 { 1.0 } else { (threads as f64).powf(THREAD_SCALING) };
    work * CPU_SECONDS_A_UNIT / speed_up
}

/// What sort of hardware a GPU is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GpuKind {
    /// A card with memory of its own.
    Discrete,
    /// It works in the host's memory.
    Integrated,
    /// Virtual, or it doesn't say.
    Other,
}

/// A GPU's seconds for each thing that a job asks of it.
pub struct Rates {
    /// For a unit of work.
    pub unit: f64,
    /// For a byte on its way to the GPU or back.
    pub byte: f64,
    /// For a dispatch, apart from its work.
    pub dispatch: f64,
    /// For a job, apart from all of those.
    pub job: f64,
}

impl Rates {
    /// The guesses lean to the fast side: an estimate that is too low is put right by one job, and one that is too high is
    /// never tried. A benchmark's report has the measured rates beside them.
    pub fn guessed(kind: GpuKind) -> Self {
        match kind {
            GpuKind::Discrete => Self { unit: 1e-12, byte: 1e-10, dispatch: 5e-6, job: 1e-4 },
            GpuKind::Integrated => Self { unit: 6e-12, byte: 1e-10, dispatch: 1e-5, job: 2e-4 },
            GpuKind::Other => Self { unit: 4e-12, byte: 2e-10, dispatch: 1e-5, job: 3e-4 },
        }
    }
}

/// What a job would ask of a GPU.
#[derive(Clone, Copy, Debug)]
pub struct GpuLoad {
    pub work: f64,
    /// To it and from it.
    pub bytes: u64,
    pub dispatches: u64,
}

impl GpuLoad {
    /// A first estimate.
    pub fn seconds(&self, kind: GpuKind) -> f64 {
        let rates = Rates::guessed(kind);
        self.work * rates.unit
            + self.bytes as f64 * rates.byte
            + self.dispatches as f64 * rates.dispatch
            + rates.job
    }
}

impl Step {
    /// A rough cost, in units of one one-word entry through one stage of `xor`.
    pub fn work(&self) -> f64 {
        let planes = self.target.shape[PLANE] as f64;
        let each = match &self.kernel {
            Kernel::Transform(transform) => {
                let leg = |leg: &super::program::Leg| match leg.kind {
                    LegKind::Stages(Butterfly::Ntt | Butterfly::Matrix, _) => {
                        3.0 * f64::from(leg.len.ilog2())
                    }
                    LegKind::Stages(Butterfly::Gray, _) => 2.0 * f64::from(leg.len.ilog2()),
                    LegKind::Stages(..) => 1.0,
                    LegKind::Scan { .. } => 8.0,
                    LegKind::Matrix(_) => 2.0 * leg.len as f64 + 8.0,
                };
                let (middle, more) = match transform.middle {
                    Middle::Nothing => (2.0, 0),
                    Middle::Multiply => (8.0, 0),
                    Middle::WithinWords { stages, .. } => (f64::from(stages), 0),
                    Middle::Convolve => (8.0, 1),
                    Middle::Power(exponent) => (6.0 * f64::from(exponent.ilog2() + 2), 0),
                };
                let ways = u8::from(transform.forward) + u8::from(transform.backward) + more;
                middle
                    + 3.0 * (transform.block_len - 1) as f64
                    + f64::from(ways) * transform.legs.iter().map(leg).sum::<f64>()
            }
            Kernel::Ranked => {
                let ranks =
                    self.sources[0].shape[PLANE] as f64 + planes + f64::from(self.target.shape[MID].ilog2());
                ranks * ranks / planes
            }
            Kernel::Direct | Kernel::Recurrence => {
                let products = 3f64.powi(self.target.shape[MID].ilog2() as i32);
                let packing = 16.0 * self.target.words() as f64;
                return self.target.rows() as f64 * products * product_work(&self.domain) + packing;
            }
            Kernel::Rotate { .. } => 2.0 * self.target.shape[MID] as f64 + 16.0,
            Kernel::Multiply => 2.0 * planes + 8.0,
            Kernel::Gather { top } => 2.0 * f64::from(top.count_ones()).exp2() / planes,
            Kernel::Scatter { top } => 3.0 / f64::from(top.count_ones()).exp2(),
            Kernel::Fill(_) | Kernel::Map { .. } | Kernel::Signs | Kernel::Abs | Kernel::Widen(_) => 4.0,
            Kernel::Reduce { .. } => return 3.0 * self.sources[0].words() as f64,
            Kernel::Select(_) | Kernel::Merge { .. } => {
                return 3.0 * self.sources[0].words() as f64 + 100.0 * self.target.entries() as f64;
            }
            Kernel::Divide { .. } | Kernel::Permute(_) | Kernel::Reverse | Kernel::Binomial { .. } => 12.0,
        };
        self.target.entries() as f64 * each * entry_work(&self.domain)
    }
}

/// How much more an entry of this domain costs than a one-word residue.
fn entry_work(domain: &Domain) -> f64 {
    match domain {
        Domain::Semiring(Semiring::LogSumExp, number) => 16.0 * number.width() as f64,
        _ => domain.width().pow(2) as f64,
    }
}

/// The work of one product of a direct sum, and of adding it.
fn product_work(domain: &Domain) -> f64 {
    match domain {
        Domain::Semiring(Semiring::LogSumExp, number) => 4.0 * number.width() as f64,
        _ => 0.5 * domain.width() as f64,
    }
}

impl Program {
    pub fn work(&self) -> f64 {
        self.steps().map(Step::work).sum()
    }
}
