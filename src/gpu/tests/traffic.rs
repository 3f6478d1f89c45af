//! Each kernel's formula for its traffic, against the loads and stores that its threads make on the adapter.

use super::watch::Watch;
use super::{every_kind_of_job, fused, launch_of, samples};
use crate::Op;
use crate::algebra::{NumberType, Ring};
use crate::plan::gpu::{Launch, Tiling};
use crate::reference::{Task, array_catalogue, catalogue, semiring_catalogue};

#[test]
fn every_kernel_moves_what_its_formula_says() {
    let samples = [97, 1 << 64].map(Ring::new).into_iter().flat_map(samples::of_every_kernel);
    let tilings = [Tiling { per_stage: true, ..fused(12) }, fused(12)];
    let of_samples = samples.flat_map(|sample| tilings.map(|tiling| Launch::new(&sample.program, tiling)));
    let of_jobs = every_kind_of_job().map(|case| launch_of(&case, fused(12)));
    // Only the formulas for ranks and for twiddles depend on the tile.
    let least = Tiling { workgroup_words: 3072, ..fused(9) };
    let depends = |task: &Task| matches!(task, Task::Convolve(Op::Subset | Op::Poly) | Task::Exp);
    let in_least = catalogue(13).into_iter().filter(|it| depends(&it.task)).map(|it| launch_of(&it, least));

    // Those of a direct sum depend on the size of a row, and not on the semiring.
    let sizes = [6, 14].into_iter().flat_map(|bits| semiring_catalogue(bits).into_iter().take(2));
    let direct_sums = sizes.map(|case| launch_of(&case.batch(3, 1), fused(12)));

    let on_any_gpu = array_catalogue(13).into_iter().filter(|case| case.plain != Some(NumberType::F64));
    let on_arrays = on_any_gpu.map(|case| launch_of(&case, fused(12)));

    let launches = of_samples.chain(of_jobs).chain(in_least).chain(direct_sums).chain(on_arrays);
    let mut watch = Watch::new("summary += bytes;");
    for dispatch in launches.flat_map(|launch| launch.dispatches) {
        let before = watch.gpu.stats.gpu_traffic_bytes;
        let counted: u64 = watch.summaries(&dispatch).into_iter().map(u64::from).sum();
        let reported = watch.gpu.stats.gpu_traffic_bytes - before;
        assert_eq!(reported, counted, "{dispatch}, with {:?}", dispatch.args);
    }
    assert!(watch.gpu.stats.gpu_traffic_bytes > 0);
}
