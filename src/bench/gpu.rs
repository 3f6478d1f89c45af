//! Times a case on one adapter, with the kernels apart from the transfers.

use kronvolve::internals::Tiling;
use kronvolve::{Engine, Resident, Result};

use super::case::{Case, WholeNumber};
use super::report::{GpuTiming, TileTime, Timing};
use super::timing::{Repeated, Repeats, end_to_end, repeat};

/// The tiles that shaders can have start at 2^8 entries.
pub const LEAST_TILE_BITS: u32 = 8;

/// Checks the answer, and then times the job on resident arrays.
pub async fn kernels<W: WholeNumber>(engine: &Engine, case: &Case<W>, repeats: Repeats) -> Result<Repeated> {
    Ok(kernels_and_answer(engine, case, repeats).await?.0)
}

/// As [`kernels`], and also gives an array of the answer's size.
async fn kernels_and_answer<W: WholeNumber>(
    engine: &Engine,
    case: &Case<W>,
    repeats: Repeats,
) -> Result<(Repeated, Resident<W>)> {
    let (job, mut inputs) = (&case.job, upload(engine, case).await?);
    if !case.runs_in_place() {
        let inputs: Vec<_> = inputs.iter().collect();
        let answer = engine.run_resident_async(job, &inputs).await?;
        case.check(&answer.download_on_this_thread().await?)?;
        let run = async || engine.run_resident_async(job, &inputs).await;
        return Ok((repeat(engine, repeats, run).await?, answer));
    }
    let mut a = inputs.remove(0);
    engine.run_resident_in_place_async(job, &mut a, inputs.first_mut()).await?;
    case.check(&a.download_on_this_thread().await?)?;
    // Each run takes what the last one left; no time depends on the values.
    let run = async || engine.run_resident_in_place_async(job, &mut a, inputs.first_mut()).await;
    Ok((repeat(engine, repeats, run).await?, a))
}

/// Times a copy of one input within the GPU's memory.
pub async fn copy<W: WholeNumber>(engine: &Engine, case: &Case<W>, repeats: Repeats) -> Result<Repeated> {
    let input = engine.upload_async(case.inputs()[0]).await?;
    repeat(engine, repeats, async || input.copy_async().await).await
}

/// Times the job with one dispatch for each stage.
pub async fn per_stage<W: WholeNumber>(
    engine: &Engine,
    case: &Case<W>,
    repeats: Repeats,
) -> Result<Repeated> {
    let tiling = Tiling { per_stage: true, ..engine.tiling().await? };
    kernels(&engine.with_resident_tiling(tiling), case, repeats).await
}

/// Times the job with each size of tile that the adapter allows.
pub async fn tiles<W: WholeNumber>(engine: &Engine, case: &Case<W>) -> Result<TileTime> {
    let (usual, mut medians) = (engine.tiling().await?, Vec::new());
    for tile_bits in LEAST_TILE_BITS..=usual.tile_bits {
        let engine = engine.with_resident_tiling(Tiling { tile_bits, ..usual });
        medians.push((tile_bits, kernels(&engine, case, Repeats::SEVERAL).await?.times().median()));
    }
    Ok(TileTime { workload: case.workload, bits: case.bits, medians })
}

pub async fn timing<W: WholeNumber>(engine: &Engine, case: &Case<W>) -> Result<Timing> {
    let per_stage = per_stage(engine, case, Repeats::BRIEF).await?;
    let (fused, answer) = kernels_and_answer(engine, case, Repeats::BRIEF).await?;
    let download = repeat(engine, Repeats::BRIEF, async || answer.download_on_this_thread().await).await?;
    drop(answer);
    let upload = repeat(engine, Repeats::BRIEF, async || upload(engine, case).await).await?;
    let copy = copy(engine, case, Repeats::BRIEF).await?;

    // A ratio needs both of its times from one clock.
    let (work, copy) = match (&fused.timestamps, &copy.timestamps) {
        (Some(work), Some(copy)) => (work.best(), copy.best()),
        _ => (fused.wall.best(), copy.wall.best()),
    };
    Ok(Timing {
        workload: case.workload,
        bits: case.bits,
        kernel: fused.times().best(),
        total: end_to_end(engine, case, Repeats::BRIEF).await?.wall.best(),
        copy,
        copies: work / copy,
        gpu: Some(GpuTiming {
            per_stage: per_stage.times().best(),
            upload: upload.wall.best(),
            download: download.wall.best(),
            dispatches: fused.dispatches,
            per_stage_dispatches: per_stage.dispatches,
            traffic: fused.traffic,
            per_stage_traffic: per_stage.traffic,
            timestamps: fused.timestamps.is_some() && per_stage.timestamps.is_some(),
        }),
    })
}

/// The seconds for each byte that goes to the GPU and comes back.
pub async fn transfer<W: WholeNumber>(engine: &Engine, case: &Case<W>) -> Result<f64> {
    let input = case.inputs()[0];
    let round_trip = async || engine.upload_async(input).await?.download_on_this_thread().await;
    Ok(repeat(engine, Repeats::SEVERAL, round_trip).await?.wall.median() / (2 * size_of_val(input)) as f64)
}

async fn upload<W: WholeNumber>(engine: &Engine, case: &Case<W>) -> Result<Vec<Resident<W>>> {
    let mut arrays = Vec::new();
    for input in case.inputs() {
        arrays.push(engine.upload_async(input).await?);
    }
    Ok(arrays)
}
