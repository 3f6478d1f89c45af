//! Steps that share their tiles, so that what one leaves for the next never goes back to the larger memory.

use super::{Judge, Tiled, Tiles, largest, tile_step};
use crate::plan::program::{Group, Program, Step};
use crate::plan::shortcut::Shortcut;
use crate::plan::view::{PLANE, View};

/// Steps of a program that are cut into tiles together.
#[derive(Clone, Copy)]
pub enum Bundle<'a> {
    Alone(&'a Step),
    /// The steps of a [`Shortcut::AcrossPlanes`].
    AcrossPlanes {
        target: View,
        source: View,
        steps: &'a [Step],
    },
}

/// All of a program's steps, in order.
pub fn bundles(program: &Program) -> Vec<Bundle<'_>> {
    let mut bundles = Vec::new();
    for group in &program.groups {
        match group {
            &Group::Shortcut(Shortcut::AcrossPlanes { target, source }, ref steps) => {
                bundles.push(Bundle::AcrossPlanes { target, source, steps });
            }
            _ => bundles.extend(group.steps().map(Bundle::Alone)),
        }
    }
    bundles
}

impl Bundle<'_> {
    /// The tiled work that carries out the steps, if they can be cut to fit.
    pub fn tiled<T>(self, fit: &Judge<T>) -> Option<Vec<Tiled<T>>> {
        match self {
            Self::Alone(step) => tile_step(step, fit),
            Self::AcrossPlanes { target, source, steps } => {
                let on_tile = |target_tile, source_tile| {
                    let moved = |step: &Step| Step {
                        target: same_planes(step.target, target, target_tile),
                        sources: vec![same_planes(step.sources[0], source, source_tile)],
                        ..step.clone()
                    };
                    steps.iter().map(moved).collect()
                };
                let mut extent = target.shape;
                extent[PLANE] = 1;
                let tiles = Tiles { inputs: vec![source], output: target, extent, tile: extent };
                Some(vec![together(tiles, fit, on_tile)?])
            }
        }
    }
}

/// The largest tiles that fit, for steps that make one window from one other. `on_tile` gives those steps for the views
/// of a tile's target and source.
fn together<T>(tiles: Tiles, fit: &Judge<T>, on_tile: impl Fn(View, View) -> Vec<Step>) -> Option<Tiled<T>> {
    let (tile, work) = largest(tiles.extent, |tile| {
        let tiles = Tiles { tile, ..tiles.clone() };
        let mut program = Program { inputs: 1, output: 1, ..Program::default() };
        let source = tiles.add_buffer_for(&tiles.inputs[0], &mut program);
        let target = tiles.add_buffer_for(&tiles.output, &mut program);
        on_tile(target, source).into_iter().for_each(|step| program.push(step));
        fit(&tiles, program)
    })?;
    Some(Tiled { tiles: Tiles { tile, ..tiles }, work })
}

/// The planes of a tile that `part` takes of the whole window.
fn same_planes(part: View, whole: View, tile: View) -> View {
    let in_tile = |distance: u64| distance / whole.strides[PLANE] * tile.strides[PLANE];
    let (mut shape, mut strides) = (tile.shape, tile.strides);
    (shape[PLANE], strides[PLANE]) = (part.shape[PLANE], in_tile(part.strides[PLANE]));
    View { offset: in_tile(part.offset - whole.offset), ..tile }.with(shape, strides)
}
