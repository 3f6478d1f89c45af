//! Memory access patterns. A reporter takes the place of a kernel's entry point, and reports what the kernel's own
//! index functions give for the planner's own arguments. A [`Watch`] follows the kernel itself.

use std::collections::HashSet;

use super::watch::Watch;
use super::{alone, execute, fused, launch_of, open, samples};
use crate::algebra::Ring;
use crate::gpu::Gpu;
use crate::gpu::source::join;
use crate::plan::gpu::{Access, Bound, Dispatch, Launch, Rule, Shader, Tiling};
use crate::plan::program::{Butterfly, Middle};
use crate::reference::{Case, Task};
use crate::tuning::Tuning;
use crate::{Modulus, Op};

const BANKS: usize = 32;

/// For each group, register and thread in turn: the global index, and the slot in each deal.
const PASS_REPORTER: &str = "
fn slot_in(deal: Deal, index: u32) -> u32 {
    return slot(thread_part(deal, thread)) ^ slot(register_part(deal, index));
}

@compute @workgroup_size(TILE_THREADS)
fn main(@builtin(workgroup_id) id: vec3<u32>, @builtin(local_invocation_index) local_index: u32) {
    begin(id, local_index);
    for (var index = 0u; index < 16u; index++) {
        let slots = vec3(slot_in(OUTER_DEAL, index), slot_in(HIGH_DEAL, index), slot_in(LOW_DEAL, index));
        dest[group_number(id) * TILE + index * TILE_THREADS + thread] = vec4(place_of(index).index, slots);
    }
}";

/// The slots of a workgroup whose threads each read another rank.
const RANK_REPORTER: &str = "
@compute @workgroup_size(THREADS)
fn main(@builtin(local_invocation_index) thread: u32) {
    dest[thread] = slot(thread * thread % RANKS, thread);
}";

/// For each size of a tile of ranks, and each thread: its slot in a round on each four bits, in the product, and where
/// it puts or picks a rank of its own set's size.
const RANK_TILE_REPORTER: &str = "
@compute @workgroup_size(THREADS)
fn main(@builtin(local_invocation_index) local_index: u32) {
    thread = local_index;
    for (var point_bits = 4u; point_bits <= 8u; point_bits++) {
        let tile = Tile(point_bits, point_bits, 1u, 1u);
        let point = share_of(tile).point;
        let report = (point_bits - 4u) * 7u * THREADS + thread;
        for (var bit = 0u; bit <= 4u; bit++) {
            dest[report + bit * THREADS] = base_of(3u + thread, bit) ^ slot(5u << bit);
        }
        dest[report + 5u * THREADS] = slot_of(tile, FIRST, 3u, point);
        dest[report + 6u * THREADS] = slot_of(tile, FIRST, size_of(tile, point), point);
    }
}";

/// The slot that each entry of a tile goes to, and then the slot that each is taken from.
const REVERSE_REPORTER: &str = "
@compute @workgroup_size(THREADS)
fn main(@builtin(local_invocation_index) thread: u32) {
    for (var entry = thread; entry < TILE; entry += THREADS) {
        dest[entry] = slot(entry);
        dest[TILE + entry] = slot(mirrored(entry));
    }
}";

/// Threads get the same summary only if each of their accesses together covers one aligned line of 64 bytes.
const LINE_WATCH: &str = "
    let lanes = 64u / bytes;
    let start = index - lane % lanes;
    if (!is_table) {
        summary = summary * 2654435761u + start + 1u + select(lane, 0u, start % lanes == 0u);
    }";

fn report(gpu: &mut Gpu, dispatch: &Dispatch, reporter: &str, words: u64) -> Vec<u32> {
    let text = join(dispatch.variant(), false).replace("fn main(", "fn replaced(") + reporter;
    let dispatch = Dispatch { buffers: Bound::of(&[0]), ..dispatch.clone() };
    gpu.pipelines.compile(&gpu.context, &dispatch, text).unwrap();
    execute(gpu, &alone(dispatch, words), &[]).unwrap()
}

/// The most different slots that any 32 consecutive threads have in one bank.
fn conflicts(slots: &[u32]) -> usize {
    let in_bank =
        |access: &[u32], bank| distinct(access.iter().copied().filter(|it| it % BANKS as u32 == bank));
    slots
        .chunks(BANKS)
        .flat_map(|access| (0..BANKS as u32).map(move |bank| in_bank(access, bank)))
        .max()
        .unwrap()
}

fn case(task: Task, len: usize) -> Case {
    Case::new(task, Modulus::new(998_244_353).unwrap(), len)
}

fn distinct(values: impl Iterator<Item = u32>) -> usize {
    values.collect::<HashSet<_>>().len()
}

#[test]
fn passes_move_whole_64_byte_lines_and_have_no_bank_conflicts() {
    let (mut gpu, ring) = (open(Tuning::default()), Ring::new(97));
    // A contiguous pass with a short strided one, and the longest strided pass, whose runs are the shortest.
    let shapes = |tile_bits: u32| [(tile_bits, tile_bits + 2, 1), (tile_bits, tile_bits - 4, 64)];
    for (tile_bits, bits, inner) in (8..=gpu.tiling().tile_bits).flat_map(shapes) {
        let legs = samples::stages(ring, Butterfly::Xor, bits);
        let sample = samples::transform(ring, &legs, [0, 1, inner], Middle::Nothing, [true, false]);
        let (launch, entries, tile) =
            (Launch::new(&sample.program, fused(tile_bits)), inner << bits, 1 << tile_bits);
        let (threads, wave) = (tile / 16, BANKS.min(tile / 16));
        for dispatch in &launch.dispatches {
            assert!(matches!(
                dispatch.shader,
                Shader::Pass { access: Access { packs_loads: true, packs_stores: true, .. }, .. }
            ));
            let words = report(&mut gpu, dispatch, PASS_REPORTER, 4 * entries);
            let reports: &[[u32; 4]] = bytemuck::cast_slice(&words);
            assert_eq!(
                distinct(reports.iter().map(|it| it[0]).filter(|&it| u64::from(it) < entries)),
                reports.len()
            );

            // Registers 0, 4, 8 and 12 start the four loads, and four neighbouring threads cover one line.
            for line in reports.chunks(threads).step_by(4).flat_map(|load| load.chunks(4)) {
                assert!(
                    (0..4).all(|lane| line[lane][0] == line[0][0] / 16 * 16 + 4 * lane as u32),
                    "{line:?}"
                );
            }
            for deal in 1..4 {
                assert_eq!(
                    distinct(reports[..tile].iter().map(|it| it[deal]).filter(|&it| it < tile as u32)),
                    tile
                );
                let banks = |access: &[[u32; 4]]| distinct(access.iter().map(|it| it[deal] % BANKS as u32));
                assert!(
                    reports.chunks(wave).all(|access| banks(access) == wave),
                    "tile {tile_bits}, deal {deal}"
                );
            }
        }
    }
}

#[test]
fn the_rank_product_has_no_bank_conflicts_whatever_ranks_its_threads_read() {
    let launch =
        Launch::new(&samples::ranked(Ring::new(97))[0].program, Tiling { per_stage: true, ..fused(8) });
    let dispatch = launch.dispatches.iter().find(|it| it.shader == Shader::RankProduct).unwrap();
    let slots = report(&mut open(Tuning::default()), dispatch, RANK_REPORTER, 256);
    assert!(slots.chunks(BANKS).all(|access| distinct(access.iter().map(|it| it % BANKS as u32)) == BANKS));
}

#[test]
fn a_tile_of_ranks_has_bank_conflicts_only_where_an_entry_enters_or_leaves() {
    let dispatch = &launch_of(&case(Task::Convolve(Op::Subset), 16), fused(12)).dispatches[0];
    let slots = report(&mut open(Tuning::default()), dispatch, RANK_TILE_REPORTER, 5 * 7 * 256);
    for (point_bits, reports) in (4..).zip(slots.chunks(7 * 256)) {
        let (in_step, by_size) = reports.split_at(6 * 256);
        assert!(in_step.chunks(256).take(5).all(|round| distinct(round.iter().copied()) == 256));
        assert_eq!(conflicts(in_step), 1, "2^{point_bits} points");
        assert!(conflicts(by_size) <= 2, "2^{point_bits} points");
    }
}

#[test]
fn a_reversal_has_no_bank_conflicts() {
    let mut gpu = open(Tuning::default());
    for sample in samples::reversals(Ring::new(97)) {
        let dispatch = &Launch::new(&sample.program, fused(12)).dispatches[0];
        let slots = report(&mut gpu, dispatch, REVERSE_REPORTER, 2048);
        let counts = (distinct(slots.iter().copied()), conflicts(&slots));
        assert_eq!(counts, (1024, 1), "{:?}", dispatch.args);
    }
}

#[test]
fn ranks_copies_and_reversals_move_whole_64_byte_lines() {
    let subset = |bits: u32| case(Task::Convolve(Op::Subset), 1 << bits);
    let cases = [
        subset(4).batch(100, 1),
        subset(10).batch(3, 3),
        subset(12).batch(3, 1),
        subset(17),
        case(Task::Exp, 1 << 9).batch(3, 3),
        case(Task::Convolve(Op::Xor), 5008),
        case(Task::Transform(Op::Add(1 << 14)), 1 << 14),
        case(Task::Transform("add:4,add:1024".parse().unwrap()), 1 << 12),
    ];
    let (mut watch, mut reached) = (Watch::new(LINE_WATCH), HashSet::new());
    for case in cases {
        for dispatch in launch_of(&case, fused(12)).dispatches {
            let lanes = match dispatch.shader {
                Shader::Pass { access: Access { rule: Rule::Padded | Rule::Ranks, .. }, .. } => 4,
                Shader::RankRows { .. }
                | Shader::RankBlock { .. }
                | Shader::RankExp { .. }
                | Shader::Reverse => 16,
                _ => continue,
            };
            let summaries = watch.summaries(&dispatch);
            assert!(summaries.iter().any(|&it| it != 0));
            assert!(
                summaries.chunks(lanes).all(|line| distinct(line.iter().copied()) == 1),
                "{case}: {dispatch}"
            );
            reached.insert(dispatch.shader.name());
        }
    }
    assert_eq!(reached.len(), 5, "{reached:?}");

    // The watch does see a kernel that takes every other word.
    let stages = launch_of(&case(Task::Transform(Op::Xor), 512), Tiling { per_stage: true, ..fused(12) });
    assert!(distinct(watch.summaries(&stages.dispatches[8]).into_iter().take(16)) > 1);
}
