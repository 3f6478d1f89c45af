//! Memory access patterns. A probe takes the place of a kernel's entry point, and reports what the kernel's own
//! index functions give for the planner's own arguments.

use std::collections::HashSet;

use super::{execute, fused, open, samples};
use crate::algebra::Ring;
use crate::gpu::Gpu;
use crate::gpu::source::join;
use crate::plan::gpu::{Access, Bound, Dispatch, Launch, Shader, Tiling};
use crate::plan::program::{Butterfly, Middle};
use crate::tuning::Tuning;

const BANKS: usize = 32;

/// For each group, register and thread in turn: the global index, and the slot in each deal.
const PASS_PROBE: &str = "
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
const RANK_PROBE: &str = "
@compute @workgroup_size(THREADS)
fn main(@builtin(local_invocation_index) thread: u32) {
    dest[thread] = slot(thread * thread % RANKS, thread);
}";

fn probe(gpu: &mut Gpu, launch: &Launch, dispatch: &Dispatch, probe: &str, words: u64) -> Vec<u32> {
    let text = join(dispatch.shader, 1, false).replace("fn main(", "fn replaced(") + probe;
    let dispatch = Dispatch { buffers: Bound::of(&[0]), ..dispatch.clone() };
    gpu.pipelines.compile(&gpu.context, &dispatch, text).unwrap();
    let mut alone = Launch { dispatches: vec![dispatch], ..launch.clone() };
    alone.program.buffers[0].words = words;
    execute(gpu, &alone, &[]).unwrap()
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
            let words = probe(&mut gpu, &launch, dispatch, PASS_PROBE, 4 * entries);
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
    let slots = probe(&mut open(Tuning::default()), &launch, dispatch, RANK_PROBE, 256);
    assert!(slots.chunks(BANKS).all(|access| distinct(access.iter().map(|it| it % BANKS as u32)) == BANKS));
}
