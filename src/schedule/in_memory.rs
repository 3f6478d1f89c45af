//! Runs a plan on arrays in RAM.

use super::{Scheduler, Stop, buffers_of};
use crate::Number;
use crate::memory::Region;
use crate::plan::Details;
use crate::plan::constants::derivatives;
use crate::plan::per_input::PerInput;
use crate::plan::stand_ins::{Ownership, StandIns};

/// The words of A, and of B if the job has one. A job works in them if they are writable, and in copies if not.
pub struct Regions<'a> {
    pub a: Region<'a>,
    b: Option<Region<'a>>,
}

impl<'a> Regions<'a> {
    pub fn kept<W: Number>(arrays: PerInput<&'a [W]>) -> Self {
        let region = |array: &&'a [W]| Region::ReadOnly(bytemuck::cast_slice(array));
        Self { a: region(&arrays[0]), b: arrays.get(1).map(region) }
    }

    pub fn given_up<W: Number>(a: &'a mut [W], b: Option<&'a mut [W]>) -> Self {
        let region = |array: &'a mut [W]| Region::Writable(bytemuck::cast_slice_mut(array));
        Self { a: region(a), b: b.map(region) }
    }

    pub fn words(&self) -> PerInput<&[u32]> {
        PerInput::new(self.a.words(), self.b.as_ref().map(Region::words))
    }

    pub fn ownership(&self, has_output: bool) -> Ownership {
        Ownership { keeps_inputs: matches!(self.a, Region::ReadOnly(_)), has_output }
    }
}

impl Scheduler<'_, '_> {
    /// Without an output, the result replaces A. Everything that can be refused comes before the first write to the
    /// caller's arrays.
    pub async fn run_in_memory(
        &mut self,
        plan: &Details,
        inputs: &mut Regions<'_>,
        output: Option<&mut [u32]>,
    ) -> Result<(), Stop> {
        let ownership = inputs.ownership(output.is_some());
        let (stand_ins, pool) = (StandIns::new(plan, ownership), self.pool);
        let words = stand_ins.words() + plan.scratch_words;
        let mut scratch =
            if plan.scratch_padding > 0 { pool.take_in_huge_pages(words) } else { pool.take(words) }?;
        let mut spare = scratch.spare();
        let series_input = spare.take(stand_ins.derivatives);
        derivatives(&plan.request, inputs.a.words(), series_input, self.meter)?;
        self.resumes = !ownership.keeps_inputs && plan.overwrites.contains(&true);

        let (a, result) = (inputs.a.reborrow(), spare.take(stand_ins.output));
        let (first, last) = match (output, plan.route.program.output) {
            (Some(output), 0) => (copy_of(a, output), None),
            (None, 0) => (a, None),
            (output, _) => {
                let last = Region::Writable(output.unwrap_or(&mut *result));
                (copy_of(a, spare.take(stand_ins.copies[0])), Some(last))
            }
        };
        let second = match &mut inputs.b {
            Some(b) => Some(copy_of(b.reborrow(), spare.take(stand_ins.copies[1]))),
            None => (stand_ins.derivatives > 0).then_some(Region::ReadOnly(series_input)),
        };
        let (ends, mut spare) = (std::iter::once(first).chain(second).chain(last), spare.reborrow());
        let mut buffers = buffers_of(&plan.route.program, ends, &mut spare);
        self.run(&plan.route, &mut buffers, spare).await?;
        if stand_ins.output > 0 {
            inputs.a.words_mut().copy_from_slice(result);
        }
        Ok(())
    }
}

/// The input itself if there is no room for a copy.
fn copy_of<'a>(input: Region<'a>, room: &'a mut [u32]) -> Region<'a> {
    if room.is_empty() {
        return input;
    }
    room.copy_from_slice(input.words());
    Region::Writable(room)
}
