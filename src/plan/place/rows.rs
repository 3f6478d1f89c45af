//! Routes that take whole rows, with all of a job's steps, through a smaller memory.

use crate::plan::program::Program;
use crate::plan::request::Request;
use crate::plan::route::{OnGpu, Phase, Route};
use crate::plan::tiles::{Tiled, Tiles};
use crate::plan::view::{ROW, View};

/// Copies the job's rows, `rows` at a time, to RAM where they take the route `work`.
pub fn copied(request: &Request, rows: u64, work: Route) -> Route {
    let (program, tiles) = windows(&work.program, request, rows);
    Route { program, phases: Some(vec![Phase::Copied(Tiled { tiles, work })]) }
}

/// Sends the job's rows through the GPU, `rows` at a time.
pub fn uploaded(request: &Request, rows: u64, work: OnGpu) -> Route {
    let (program, tiles) = windows(work.program(), request, rows);
    Route { program, phases: Some(vec![Phase::Gpu(Tiled { tiles, work })]) }
}

/// Data goes up once and comes down once.
pub fn in_one_tile(work: OnGpu) -> Route {
    let (program, tiles) = ends(work.program(), |_| Share { all: 1, part: 1 });
    Route { program, phases: Some(vec![Phase::Gpu(Tiled { tiles, work })]) }
}

/// The rows of an array in the whole job, and in the part that is done at once.
#[derive(Clone, Copy)]
struct Share {
    all: u64,
    part: u64,
}

fn windows(part: &Program, request: &Request, rows: u64) -> (Program, Tiles) {
    let (program, mut tiles) = ends(part, |input| {
        // A series' derivatives have the rows of its one input.
        let (all, _) = *request.inputs.get(input).unwrap_or(&request.inputs[0]);
        Share { all, part: all.min(rows) }
    });
    (tiles.extent[ROW], tiles.tile[ROW]) = (request.rows(), rows);
    (program, tiles)
}

/// A program with only the inputs and the output of `part`, and windows on them in one tile.
/// The output has the rows of the first input.
fn ends(part: &Program, share_of: impl Fn(usize) -> Share) -> (Program, Tiles) {
    let mut program = Program { inputs: part.inputs, ..Program::default() };
    let mut window = |buffer: usize, rows: Share| {
        let len = part.buffers[buffer].words / rows.part;
        View::dense(program.add_buffer(rows.all * len), 1, [1, rows.all, 1, 1, len])
    };
    let inputs: Vec<View> = (0..part.inputs).map(|input| window(input, share_of(input))).collect();
    let output = inputs.get(part.output).copied().unwrap_or_else(|| window(part.output, share_of(0)));
    program.output = output.buffer;
    (program, Tiles { inputs, output, extent: [1; 5], tile: [1; 5] })
}
