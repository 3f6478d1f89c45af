//! A probe, and the way to put one together.

use super::data::{Holds, TestData};
use crate::algebra::{Domain, Ring};
use crate::plan::Planning;
use crate::plan::gpu::{Launch, Lowering, Shader, Tiling, Variant};
use crate::plan::lower::{Builder, Granularity};
use crate::plan::program::{Kernel, Program};
use crate::plan::view::{Dims, View};

/// The entries after each array, which a kernel must leave as they are.
const MARGIN: u64 = 4;

/// The CPU runs the steps of the launch's program, and the GPU its dispatches. Both leave their answer in buffer 0.
pub struct Probe {
    pub launch: Launch,
    /// The words with which the first buffers start. The others are tables and scratch.
    pub contents: Vec<Vec<u32>>,
    /// What says how far answers may differ, or `None` if they must be the same.
    rounding: Option<TestData>,
}

impl Probe {
    pub fn agrees(&self, known: &[u32], found: &[u32]) -> bool {
        self.rounding.map_or(known == found, |data| data.agree(&self.contents[0], known, found))
    }

    /// For a kernel whose floats have only one right answer.
    pub(super) fn exactly(self) -> Self {
        Self { rounding: None, ..self }
    }
}

/// A probe whose arrays and steps are still being added.
#[derive(Clone)]
pub(super) struct Draft<'a> {
    pub variant: Variant,
    pub data: TestData,
    pub domain: Domain,
    /// The limits under which the planner would choose this pipeline.
    pub tiling: Tiling,
    pub builder: Builder<'a>,
    contents: Vec<Vec<u32>>,
}

impl<'a> Draft<'a> {
    pub fn new(variant: Variant, data: TestData, planning: Planning<'a>) -> Self {
        let tiling = match variant.shader {
            Shader::Pass { tile_bits, .. } => Tiling { tile_bits, ..Tiling::USUAL },
            Shader::RankRows { words, .. } | Shader::RankBlock { words } | Shader::RankExp { words } => {
                Tiling { workgroup_words: words, ..Tiling::USUAL }
            }
            _ => Tiling { per_stage: true, ..Tiling::USUAL },
        };
        let builder = Builder::new(Granularity::WHOLE, planning);
        Self { variant, data, domain: data.domain, tiling, builder, contents: Vec::new() }
    }

    /// A dense array of random entries in a buffer of its own. The first one is for the answer, and all come before
    /// the builder's scratch and tables.
    pub fn array(&mut self, shape: Dims, holds: Holds) -> View {
        self.array_at(0, shape, holds)
    }

    /// The same, starting so many entries into its buffer.
    pub fn array_at(&mut self, offset: u64, shape: Dims, holds: Holds) -> View {
        let (width, entries) = (self.data.width(holds), offset + shape.iter().product::<u64>() + MARGIN);
        let words = self.data.entries(holds, entries, self.contents.len() as u64);
        View { offset, ..self.array_of(shape, width, words) }
    }

    /// A dense array that starts as these words.
    pub fn array_of(&mut self, shape: Dims, width: u64, words: Vec<u32>) -> View {
        let buffer = self.builder.program.add_buffer(words.len() as u64);
        assert_eq!(buffer, self.contents.len(), "a probe's arrays come before its other buffers");
        self.contents.push(words);
        View::dense(buffer, width, shape)
    }

    /// Entries as wide as the domain's, which need not be reduced.
    pub fn any_words(&self) -> Holds {
        Holds::Words(self.domain.width())
    }

    /// For a kernel that only exact domains have.
    pub fn ring(&self) -> Ring {
        *self.domain.ring().expect("floats have no such kernel")
    }

    pub fn step(&mut self, kernel: Kernel, target: View, sources: &[View]) {
        self.builder.step(kernel, self.domain, target, sources);
    }

    /// Lowers the steps as a job's would be.
    ///
    /// That may add dispatches which only reduce an array, and those are dropped. So a probe that gets any must give
    /// its kernel residues and a factor of 1.
    pub fn finish(self) -> Probe {
        let launch = Launch::new(&self.builder.program, self.tiling);
        self.with_launch(launch)
    }

    /// For a kernel that does only part of a job's step. `lower` adds its dispatches, which the steps must spell out.
    pub fn finish_with(self, lower: impl FnOnce(&mut Lowering)) -> Probe {
        let mut launch = Launch::without_dispatches(&self.builder.program, self.tiling);
        lower(&mut Lowering::new(&mut launch, self.domain));
        self.with_launch(launch)
    }

    /// Answers a question about the lowering of this probe.
    pub fn ask<T>(&self, question: impl FnOnce(&Lowering) -> T) -> T {
        question(&Lowering::new(
            &mut Launch::without_dispatches(&Program::default(), self.tiling),
            self.domain,
        ))
    }

    fn with_launch(self, mut launch: Launch) -> Probe {
        launch.dispatches.retain(|dispatch| dispatch.variant() == self.variant);
        Probe { launch, contents: self.contents, rounding: Some(self.data) }
    }
}
