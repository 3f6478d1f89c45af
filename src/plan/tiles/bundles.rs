//! Steps that share their tiles, so that what one leaves for the next never goes back to the larger memory.

use super::legs::split_by_legs;
use super::{Judge, Tiled, Tiles, in_largest_tiles, largest, tile_step, tiles_of};
use crate::plan::packing::WORD_BITS;
use crate::plan::program::{Group, Kernel, Middle, Program, Step};
use crate::plan::shortcut::Shortcut;
use crate::plan::view::{INNER, MID, PLANE, View};

/// Steps of a program that are cut into tiles together.
#[derive(Clone, Copy)]
pub enum Bundle<'a> {
    Alone(&'a Step),
    /// A [`Kernel::Signs`], and the transform of what it unpacks.
    Unpacking {
        signs: &'a Step,
        transform: &'a Step,
    },
    /// The steps of a [`Shortcut::AcrossPlanes`].
    AcrossPlanes {
        target: &'a View,
        source: &'a View,
        steps: &'a [Step],
    },
}

/// All of a program's steps, in order.
pub fn bundles(program: &Program) -> Vec<Bundle<'_>> {
    let mut bundles = Vec::new();
    for group in &program.groups {
        match group {
            Group::Shortcut(Shortcut::AcrossPlanes { target, source }, steps) => {
                bundles.push(Bundle::AcrossPlanes { target, source, steps });
            }
            Group::Alone(transform) => match bundles.last_mut() {
                Some(last @ &mut Bundle::Alone(signs)) if unpacks_for(signs, transform) => {
                    *last = Bundle::Unpacking { signs, transform };
                }
                _ => bundles.push(Bundle::Alone(transform)),
            },
            _ => bundles.extend(group.steps().map(Bundle::Alone)),
        }
    }
    bundles
}

fn unpacks_for(signs: &Step, next: &Step) -> bool {
    let is_one_way =
        matches!(&next.kernel, Kernel::Transform(transform) if transform.middle == Middle::Nothing);
    matches!(signs.kernel, Kernel::Signs) && is_one_way && next.target.buffer == signs.target.buffer
}

impl Bundle<'_> {
    /// The tiled work that carries out the steps, if they can be cut to fit.
    pub fn tiled<T>(self, fit: &Judge<T>) -> Option<Vec<Tiled<T>>> {
        match self {
            Self::Alone(step) => tile_step(step, fit),
            Self::Unpacking { signs, transform } => unpacking(signs, transform, fit).or_else(|| {
                Some(tile_step(signs, fit)?.into_iter().chain(tile_step(transform, fit)?).collect())
            }),
            Self::AcrossPlanes { target: &target, source: &source, steps } => {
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

/// Each tile of the transform's first trip is made of packed bits, in the memory where it is worked on.
fn unpacking<T>(signs: &Step, transform: &Step, fit: &Judge<T>) -> Option<Vec<Tiled<T>>> {
    let beside_bits = |tiles: &Tiles, mut program: Program| {
        program.add_buffer(program.buffers[0].words.div_ceil(WORD_BITS * transform.target.width));
        fit(tiles, program)
    };
    let parts = split_by_legs(transform, &beside_bits);
    // Lines that are shorter than a word go together.
    let mut first = parts[0].clone();
    let (len, inner) = (first.target.shape[MID].max(WORD_BITS), first.target.shape[INNER]);
    if inner > 1 || !len.is_multiple_of(WORD_BITS) || !len.is_multiple_of(first.target.shape[MID]) {
        return None;
    }
    let lines = first.target.entries() / len;
    first.target = first.target.reshape([1, 1, lines, len, 1]);
    let words = signs.sources[0].reshape([1, 1, lines, len / WORD_BITS, 1]);
    let on_tile = |target, source| {
        vec![Step { target, sources: vec![source], ..signs.clone() }, Step { target, ..first.clone() }]
    };
    let first = together(Tiles { inputs: vec![words], ..tiles_of(&first) }, fit, on_tile);
    [first].into_iter().chain(parts[1..].iter().map(|part| in_largest_tiles(part, fit))).collect()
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
