//! The lowerings that are worth trying for a job, best first.

use super::job::Task;
use super::lower::Granularity;
use super::request::Request;
use crate::algebra::Axis;
use crate::{Op, Order};

/// The most top bits that a subset convolution loops over. The loop costs 1.5^bits passes.
const MAX_TOP_BITS: u32 = 12;

/// The same for a direct sum, whose loop has a step for each of 3^bits pairs of blocks.
const MAX_DIRECT_TOP_BITS: u32 = 6;

/// Up to this many bits, a ranked product's scratch is too small to be worth that loop.
const CACHED_BITS: u32 = 16;

/// Past that size, the CPU loops over this many top bits at least.
const LEAST_CPU_TOP_BITS: u32 = 4;

/// It takes up to this many more to keep its scratch small, even where memory is plentiful.
const THRIFTY_TOP_BITS: usize = 4;

/// Each branch of that loop has scratch of its own. Further threads share the branches' work.
const MAX_BRANCHES: usize = 4;

/// Up to this many levels, a series' products are short enough for one dispatch to take all of a level's.
const SHARED_LEVELS: u32 = 12;

/// The entries of a result that each thread makes before their top is taken, which stay in its cache until then.
const CACHED_ENTRIES: u64 = 1 << 18;

/// The same for a GPU, which needs more to be worth a trip.
const GPU_ENTRIES: u64 = 1 << 24;

/// For a GPU that holds whole rows. A series shares dispatches if there is room for the arrays that this takes.
pub fn for_gpu(request: &Request, per_stage: bool) -> Vec<Granularity> {
    let shares = matches!(request.job.task, Task::Series(_)) && !per_stage && !request.sums_directly();
    let sharing = shares.then_some(Granularity { shared_levels: SHARED_LEVELS, ..Granularity::WHOLE });
    sharing.into_iter().chain(for_tiles(request)).collect()
}

/// For a memory that cuts steps into tiles: the coarsest granularity first.
pub fn for_tiles(request: &Request) -> Vec<Granularity> {
    let bits = request.line_len().ilog2();
    if request.job.is_over_subsets() {
        let top_bits = if request.sums_directly() { MAX_DIRECT_TOP_BITS } else { MAX_TOP_BITS };
        let fewest = bits.saturating_sub(top_bits).max(bits.min(4));
        return (fewest..=bits)
            .rev()
            .map(|ranked_bits| Granularity { ranked_bits, ..Granularity::WHOLE })
            .collect();
    }
    let longest = match request.job.task {
        Task::Convolve(Op::Poly) | Task::Power(Op::Poly, _) => request.work_len,
        _ if request.job.conventions.order != Order::Natural => request.line_len(),
        // Truncating axes are joined into one, and so are matrices on bits.
        _ => {
            let lens =
                |which: fn(&Axis) -> bool| request.axes.iter().filter(move |axis| which(axis)).map(Axis::len);
            let on_bits = lens(|axis| axis.matrix().is_some() && axis.len() == 2).product();
            lens(Axis::wraps).chain([on_bits]).fold(lens(Axis::truncates).product(), u64::max)
        }
    };
    let shorter = [24, 20, 16, 12, 8, 5].into_iter().filter(|&bits| 1 << bits < 4 * longest && longest > 16);
    [Granularity::WHOLE]
        .into_iter()
        .chain(shorter.map(|ntt_bits| Granularity { ntt_bits, ..Granularity::WHOLE }))
        .collect()
}

/// For a row that is too long for RAM, so that each step goes through the disk.
pub fn for_disk(request: &Request, on_cpu: bool) -> impl Iterator<Item = Granularity> {
    let long_spans = (on_cpu && request.job.top.is_some()).then(|| cpu_select_bits(request));
    for_tiles(request).into_iter().flat_map(move |usual| {
        let select_bits = long_spans.into_iter().chain([usual.select_bits]);
        select_bits.map(move |select_bits| Granularity { stores_ranks: true, select_bits, ..usual })
    })
}

/// The CPU selects from spans so long that few of their entries are candidates, and that fit a cache if they can.
fn cpu_select_bits(request: &Request) -> u32 {
    (request.top_count().unwrap_or(1).next_power_of_two().ilog2() + 8).clamp(16, 31)
}

/// The most rows to compute at once. It is all of them, unless only their greatest entries are wanted.
pub fn rows_at_once(request: &Request, threads: usize, on_cpu: bool) -> u64 {
    if request.job.top.is_none() || request.is_top_alone() || request.output_len() == 0 {
        return request.rows();
    }
    let entries = if on_cpu { CACHED_ENTRIES * threads as u64 } else { GPU_ENTRIES };
    (entries / request.work_len).clamp(1, request.rows())
}

/// A lowering for the CPU.
pub struct CpuChoice {
    pub granularity: Granularity,
    /// If it holds more bytes than this, the next one is better.
    pub most_bytes: u64,
}

/// For the CPU, where only a ranked product gains from a finer granularity.
pub fn for_cpu(request: &Request, threads: usize) -> Vec<CpuChoice> {
    let select_bits = cpu_select_bits(request);
    if !request.job.is_over_subsets() || request.sums_directly() {
        return vec![CpuChoice {
            granularity: Granularity { long_blocks: true, select_bits, ..Granularity::WHOLE },
            most_bytes: u64::MAX,
        }];
    }
    let most_bits = CACHED_BITS.max(request.line_len().ilog2().saturating_sub(LEAST_CPU_TOP_BITS));
    let mut all = for_tiles(request);
    all.retain(|granularity| granularity.ranked_bits <= most_bits);
    // Two inputs, the result, and scratch of 7/4 of an input.
    let thrifty = 4 * request.width() * request.rows() * request.work_len * 19 / 4 + (32 << 20);
    let optional = THRIFTY_TOP_BITS.min(all.len() - 1);
    let choice = |(index, granularity): (usize, Granularity)| CpuChoice {
        granularity: Granularity { branches: threads.min(MAX_BRANCHES), select_bits, ..granularity },
        most_bytes: if index < optional { thrifty } else { u64::MAX },
    };
    all.into_iter().enumerate().map(choice).collect()
}
