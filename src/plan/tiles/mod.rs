//! Cuts a step into tiles that fit a smaller memory. The same code serves a binding, a GPU and RAM.

mod bundles;
mod legs;

pub use bundles::{Bundle, bundles};

use super::program::{Kernel, Program, Step};
use super::view::{Dims, INNER, OUTER, ROW, View, Walk, point_of};
use legs::split_by_legs;

/// How a tile's program suits a memory.
pub enum Fit<T> {
    Well(T),
    /// It fits, but a smaller tile would let transfers overlap the work.
    Barely(T),
    No,
}

impl<T> Fit<T> {
    pub fn well_if_any(work: Option<T>) -> Self {
        work.map_or(Fit::No, Fit::Well)
    }

    /// The same fit, unless `more` finds that it doesn't fit after all.
    pub fn and_then<U>(self, more: impl FnOnce(T) -> Option<U>) -> Fit<U> {
        match self {
            Fit::Well(work) => more(work).map_or(Fit::No, Fit::Well),
            Fit::Barely(work) => more(work).map_or(Fit::No, Fit::Barely),
            Fit::No => Fit::No,
        }
    }

    pub fn any(self) -> Option<T> {
        match self {
            Fit::Well(work) | Fit::Barely(work) => Some(work),
            Fit::No => None,
        }
    }
}

/// Windows on a program's buffers that move together over a grid of tiles.
#[derive(Clone, Debug)]
pub struct Tiles {
    /// What is copied to each input of the tile's program.
    pub inputs: Vec<View>,
    /// Where its output goes.
    pub output: View,
    /// The grid, and one tile of it. The last tiles overhang, and what they compute there is dropped.
    pub extent: Dims,
    pub tile: Dims,
}

/// Work that is done on every tile: one trip of the data through the smaller memory.
#[derive(Clone, Debug)]
pub struct Tiled<T> {
    pub tiles: Tiles,
    pub work: T,
}

impl Tiles {
    fn counts(&self) -> Dims {
        std::array::from_fn(|dim| self.extent[dim].div_ceil(self.tile[dim]))
    }

    pub fn count(&self) -> u64 {
        self.counts().iter().product()
    }

    fn cuts(&self, view: &View, dim: usize) -> bool {
        self.tile[dim] < self.extent[dim] && view.shape[dim] > 1
    }

    /// The most contiguous runs in one tile of any window.
    pub fn most_runs(&self) -> usize {
        let windows = self.inputs.iter().chain([&self.output]);
        windows.map(|window| self.walk(window, 0).runs().len()).fold(0, usize::max)
    }

    /// Whether a window shows the same entries in every tile.
    pub fn is_fixed(&self, view: &View) -> bool {
        (0..5).all(|dim| !self.cuts(view, dim))
    }

    /// How many tiles show each entry of a window.
    pub fn visits(&self, view: &View) -> u64 {
        (0..5).filter(|&dim| !self.cuts(view, dim)).map(|dim| self.counts()[dim]).product()
    }

    /// A window's tile, without gaps, in a buffer of the tile's program.
    fn packed(&self, view: &View, buffer: usize) -> View {
        let shape =
            std::array::from_fn(|dim| if self.cuts(view, dim) { self.tile[dim] } else { view.shape[dim] });
        View::dense(buffer, view.width, shape)
    }

    /// The copy of one tile of a window: its target is the packed tile, and its source the window.
    pub fn walk(&self, view: &View, index: u64) -> Walk {
        let (mut packed, mut window) = (self.packed(view, 0), *view);
        let point = point_of(index, self.counts());
        for dim in (0..5).filter(|&dim| self.cuts(view, dim)) {
            let start = point[dim] * self.tile[dim];
            let len = self.tile[dim].min(self.extent[dim] - start);
            (packed, window) = (packed.slice(dim, 0, len), window.slice(dim, start, len));
        }
        Walk::new(packed, window)
    }

    /// Gives a tile's program a buffer for one window, and returns the view of the tile there.
    fn add_buffer_for(&self, view: &View, program: &mut Program) -> View {
        let words = self.packed(view, 0).words();
        self.packed(view, program.add_buffer(words))
    }

    /// The program that does a step on one tile.
    fn program(&self, step: &Step) -> Program {
        let mut program = Program { inputs: self.inputs.len(), ..Program::default() };
        let mut sources: Vec<View> =
            self.inputs.iter().map(|view| self.add_buffer_for(view, &mut program)).collect();
        let target = if step.reads_target() {
            sources.remove(0)
        } else {
            self.add_buffer_for(&self.output, &mut program)
        };
        program.output = target.buffer;
        program.push(Step { target, sources, ..step.clone() });
        program
    }
}

/// The largest of ever smaller tiles that fits well, or else the largest that fits.
pub fn largest<T>(extent: Dims, mut fit: impl FnMut(Dims) -> Fit<T>) -> Option<(Dims, T)> {
    let (mut tile, mut fallback) = (extent, None);
    loop {
        match fit(tile) {
            Fit::Well(work) => return Some((tile, work)),
            Fit::Barely(work) if fallback.is_none() => fallback = Some((tile, work)),
            Fit::Barely(_) | Fit::No => {}
        }
        // Outer dimensions shrink first, which keeps the runs long.
        let Some(len) = tile.iter_mut().find(|len| **len > 1) else { return fallback };
        *len = len.div_ceil(2);
    }
}

fn tiles_of(step: &Step) -> Tiles {
    let free: &[usize] = match step.kernel {
        Kernel::Fill(_) | Kernel::Map { .. } | Kernel::Divide { .. } | Kernel::Abs | Kernel::Widen(_) => {
            &[0, 1, 2, 3, 4]
        }
        _ => &[ROW, OUTER, INNER],
    };
    let extent = std::array::from_fn(|dim| if free.contains(&dim) { step.target.shape[dim] } else { 1 });
    let inputs = step.reads_target().then_some(step.target).into_iter().chain(step.sources.clone()).collect();
    Tiles { inputs, output: step.target, extent, tile: extent }
}

/// Judges a tile by its windows and by the program that does a step on it.
pub type Judge<'a, T> = dyn Fn(&Tiles, Program) -> Fit<T> + 'a;

fn try_tile<T>(step: &Step, tile: Dims, fit: &Judge<T>) -> Fit<T> {
    let tiles = Tiles { tile, ..tiles_of(step) };
    fit(&tiles, tiles.program(step))
}

/// The tiled work that carries out a step, if it can be cut to fit.
pub fn tile_step<T>(step: &Step, fit: &Judge<T>) -> Option<Vec<Tiled<T>>> {
    split_by_legs(step, fit).iter().map(|part| in_largest_tiles(part, fit)).collect()
}

fn in_largest_tiles<T>(step: &Step, fit: &Judge<T>) -> Option<Tiled<T>> {
    let tiles = tiles_of(step);
    let (tile, work) = largest(tiles.extent, |tile| try_tile(step, tile, fit))?;
    Some(Tiled { tiles: Tiles { tile, ..tiles }, work })
}
