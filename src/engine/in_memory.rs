//! The one path of every job on arrays in RAM: from a plan and the caller's arrays to the scheduler's buffers.

use super::execute::Execution;
use crate::blocking::block_on;
use crate::memory::{self, Region};
use crate::plan::Plan;
use crate::plan::constants::{derivative_words, derivatives};
use crate::schedule::{Scheduler, Stop};
use crate::{Number, Result};

/// A, and B if the job has one. A job works in an input that is writable, and in a copy of one that is not.
pub struct Inputs<'a> {
    a: Region<'a>,
    b: Option<Region<'a>>,
}

impl<'a> Inputs<'a> {
    /// From as many arrays as a plan takes.
    pub fn kept<W: Number>(arrays: &[&'a [W]]) -> Self {
        let region = |array: &&'a [W]| Region::ReadOnly(bytemuck::cast_slice(array));
        Self { a: region(&arrays[0]), b: arrays.get(1).map(region) }
    }

    pub fn given_up<W: Number>(a: &'a mut [W], b: Option<&'a mut [W]>) -> Self {
        let region = |array: &'a mut [W]| Region::Writable(bytemuck::cast_slice_mut(array));
        Self { a: region(a), b: b.map(region) }
    }
}

/// The words of scratch that a call takes for the ends of its program, where the caller's arrays won't do.
struct StandIns {
    /// Copies of A and of B.
    copies: [u64; 2],
    derivatives: u64,
    /// For a result that will replace A.
    output: u64,
}

impl StandIns {
    fn new(plan: &Plan, inputs: &Inputs, has_output: bool) -> Self {
        let program = &plan.details.route.program;
        let copy = |index: usize, input: Option<&Region>| match input {
            Some(Region::ReadOnly(words)) if plan.details.overwrites[index] && index != program.output => {
                words.len() as u64
            }
            _ => 0,
        };
        Self {
            copies: [copy(0, Some(&inputs.a)), copy(1, inputs.b.as_ref())],
            derivatives: derivative_words(&plan.details.request),
            output: if has_output || program.output == 0 { 0 } else { program.buffers[program.output].words },
        }
    }

    /// With the plan's own scratch.
    fn all_words(&self, plan: &Plan) -> u64 {
        self.copies[0] + self.copies[1] + self.derivatives + self.output + plan.details.scratch_words
    }
}

impl Execution<'_> {
    pub fn new_result<W: Number>(self, plan: Plan, inputs: Inputs) -> Result<Vec<W>> {
        let len = plan.details.request.output_len();
        let plan = self.fit(plan, &inputs, true, len * size_of::<W>() as u64)?;
        let mut result: Vec<W> = memory::zeroed(len as usize)?;
        self.run(plan, inputs, Some(bytemuck::cast_slice_mut(&mut result)))?;
        Ok(result)
    }

    /// The output is as long as the result.
    pub fn fill_output(self, plan: Plan, inputs: Inputs, output: &mut [u32]) -> Result<()> {
        let plan = self.fit(plan, &inputs, true, 0)?;
        self.run(plan, inputs, Some(output))
    }

    pub fn in_place(self, plan: Plan, inputs: Inputs) -> Result<()> {
        plan.details.request.check_in_place()?;
        let plan = self.fit(plan, &inputs, false, 0)?;
        self.run(plan, inputs, None)
    }

    fn fit(&self, plan: Plan, inputs: &Inputs, has_output: bool, result_bytes: u64) -> Result<Plan> {
        let scratch_bytes = 4 * StandIns::new(&plan, inputs, has_output).all_words(&plan);
        self.engine.fit_to_machine(plan, scratch_bytes + result_bytes, self.pool)
    }

    /// Without an output, the result replaces A.
    fn run(mut self, plan: Plan, mut inputs: Inputs, mut output: Option<&mut [u32]>) -> Result<()> {
        let pool = self.pool;
        self.until_finished(plan, |plan, scheduler| {
            attempt(plan, scheduler, pool, &mut inputs, output.as_deref_mut())
        })
    }
}

/// Everything that can be refused comes before the first write to the caller's arrays.
fn attempt(
    plan: &Plan,
    scheduler: &mut Scheduler,
    pool: &memory::Pool,
    Inputs { a, b }: &mut Inputs,
    output: Option<&mut [u32]>,
) -> Result<(), Stop> {
    let inputs = Inputs { a: a.reborrow(), b: b.as_mut().map(Region::reborrow) };
    let stand_ins = StandIns::new(plan, &inputs, output.is_some());
    let words = stand_ins.all_words(plan);
    let mut scratch =
        if plan.details.scratch_padding > 0 { pool.take_in_huge_pages(words) } else { pool.take(words) }?;
    let mut spare = scratch.spare();
    let series_input = spare.take(stand_ins.derivatives);
    derivatives(&plan.details.request, inputs.a.words(), series_input, scheduler.meter)?;

    let Inputs { a: first, b: second } = inputs;
    let is_lost =
        |index: usize, input: &Region| plan.details.overwrites[index] && matches!(input, Region::Writable(_));
    scheduler.resumes = is_lost(0, &first) || second.as_ref().is_some_and(|second| is_lost(1, second));

    let result = spare.take(stand_ins.output);
    let (first, last) = match (output, plan.details.route.program.output) {
        (Some(output), 0) => (copy_of(first, output), None),
        (None, 0) => (first, None),
        (output, _) => {
            let first = copy_of(first, spare.take(stand_ins.copies[0]));
            (first, Some(Region::Writable(output.unwrap_or(&mut *result))))
        }
    };
    let second = match second {
        Some(second) => Some(copy_of(second, spare.take(stand_ins.copies[1]))),
        None => (stand_ins.derivatives > 0).then_some(Region::ReadOnly(series_input)),
    };
    block_on(scheduler.run(
        &plan.details.route,
        [Some(first), second, last].into_iter().flatten(),
        spare.reborrow(),
    ))?;
    if stand_ins.output > 0 {
        a.words_mut().copy_from_slice(result);
    }
    Ok(())
}

/// The input itself if there is no room for a copy.
fn copy_of<'a>(input: Region<'a>, room: &'a mut [u32]) -> Region<'a> {
    if room.is_empty() {
        return input;
    }
    room.copy_from_slice(input.words());
    Region::Writable(room)
}
