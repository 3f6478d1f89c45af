//! What steps cost in time and in host memory.

use super::program::{Butterfly, Kernel, LegKind, Middle, Program, Step, groups};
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

    /// The words of scratch that the CPU needs for this step.
    pub fn workspace(&self, threads: usize) -> u64 {
        if !matches!(self.kernel, Kernel::Ranked) {
            return 0;
        }
        // A small step runs on one thread whatever the engine has.
        let layouts = [1, threads].map(|threads| RankedLayout::new(self, threads));
        layouts.map(|layout| layout.workers as u64 * layout.worker_words).into_iter().fold(0, u64::max)
    }
}

impl Program {
    pub fn work(&self) -> f64 {
        self.steps.iter().map(Step::work).sum()
    }

    pub fn workspace(&self, threads: usize) -> u64 {
        let each = |(steps, strands): (&[Step], usize)| {
            strands as u64
                * steps.iter().map(|step| step.workspace(threads.div_ceil(strands))).fold(0, u64::max)
        };
        groups(&self.steps).map(each).max().unwrap_or(0)
    }

    /// The bytes of all tables.
    pub fn table_bytes(&self) -> u64 {
        let in_buffers = self.buffers.iter().filter(|it| it.table.is_some()).map(|it| 4 * it.words);
        in_buffers.sum::<u64>() + self.own_table_bytes()
    }

    /// The bytes of the tables that steps hold themselves, rather than in buffers.
    pub fn own_table_bytes(&self) -> u64 {
        let mut tables = Vec::new();
        for step in &self.steps {
            match &step.kernel {
                Kernel::Transform(transform) => {
                    tables.extend(transform.legs.iter().filter_map(|leg| leg.table()))
                }
                Kernel::Permute(order) => tables.push(order),
                _ => {}
            }
        }
        tables.sort_by_key(|table| table.id());
        tables.dedup_by_key(|table| table.id());
        tables.iter().map(|table| 4 * table.len()).sum()
    }
}

/// log2 of the vectors in a leaf of the CPU's ranked product.
pub const LEAF_BITS: u32 = 6;

/// How the CPU shares out a ranked product.
pub struct RankedLayout {
    /// Whether there are enough short rows to give each its own SIMD lane.
    pub rows_in_lanes: bool,
    /// The threads that take whole rows.
    pub workers: usize,
    /// The levels of one row's recursion whose halves go to different threads.
    pub forks: u32,
    pub worker_words: u64,
}

impl RankedLayout {
    pub fn new(step: &Step, threads: usize) -> Self {
        /// The most words in a vector.
        const VECTOR: u64 = 16;
        let (rows, len) = (step.target.rows(), step.target.shape[MID]);
        let (bits, inputs, outputs) = (len.ilog2(), step.sources[0].shape[PLANE], step.target.shape[PLANE]);
        let rows_in_lanes = bits <= 10 && rows >= 12;
        let by_rows = rows >= 4 * threads as u64 || bits < 13 || threads == 1;
        let forks = if by_rows { 0 } else { (threads.next_power_of_two().ilog2() + 1).min(bits - 11) };
        let (entry, transposed) = match rows_in_lanes || len <= VECTOR {
            true => (VECTOR, (2 * inputs + outputs) * len * VECTOR),
            false => (step.ring.width, 0),
        };
        // A node whose path has k ones holds 2k + 1 half planes while its children run.
        let leaf = 3 * (len * entry).min(VECTOR << LEAF_BITS) * (inputs.max(outputs) + u64::from(bits) + 6);
        let words = (0..bits.saturating_sub(LEAF_BITS)).rev().fold(leaf, |below, depth| {
            let own = (2 * (inputs + u64::from(depth)) - 1) * (len >> (depth + 1)) * entry;
            own + if depth < forks { 2 * (below + VECTOR) } else { below }
        });
        let workers = if by_rows { threads.min(rows as usize) } else { 1 };
        Self { rows_in_lanes, workers, forks, worker_words: (transposed + words).next_multiple_of(VECTOR) }
    }
}
