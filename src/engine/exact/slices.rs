//! Integers whose result has the type of the inputs.

use super::words::shift_down;
use crate::algebra::NumberType;
use crate::engine::execute::Execution;
use crate::engine::in_memory::Inputs;
use crate::exact::{ExactJob, IntegerSlice};
use crate::{Job, Number, Result, memory};

/// The job in the type's own words, if they surely hold the answer.
fn in_own_words(exact: &ExactJob, number: NumberType) -> Option<Job> {
    exact.in_words(number.width()).filter(|_| number.is_signed_integer())
}

fn slices_of<'a, N: Number>(inputs: &[&'a [N]]) -> Vec<IntegerSlice<'a>> {
    inputs.iter().map(|input| IntegerSlice::of(input)).collect()
}

impl Execution<'_> {
    pub(in crate::engine) fn new_integers<N: Number>(mut self, job: &Job, inputs: &[&[N]]) -> Result<Vec<N>> {
        let (slices, width) = (slices_of(inputs), N::NUMBER_TYPE.width());
        let exact = self.engine.exact_job(job, &slices, &self.meter())?;
        let Some(job) = in_own_words(&exact, N::NUMBER_TYPE) else {
            return self.numbers(&exact, &slices);
        };
        let plan = self.plan_within(&exact, &job, width, 0)?;
        let mut result: Vec<N> = self.new_result(plan, Inputs::kept(inputs))?;
        shift_down(&exact, width, bytemuck::cast_slice_mut(&mut result)).map(|()| result)
    }

    /// A refusal leaves the output as it was.
    pub(in crate::engine) fn fill_integers<N: Number>(
        mut self,
        job: &Job,
        inputs: &[&[N]],
        output: &mut [N],
    ) -> Result<()> {
        let slices = slices_of(inputs);
        let exact = self.engine.exact_job(job, &slices, &self.meter())?;
        exact.shape.check_output(output.len())?;
        let output = bytemuck::cast_slice_mut(output);
        let Some(job) = in_own_words(&exact, N::NUMBER_TYPE).filter(|_| exact.shift() == 0) else {
            return self
                .checked_words(&exact, &slices, N::NUMBER_TYPE)
                .map(|words| output.copy_from_slice(&words));
        };
        let plan = self.plan_within(&exact, &job, N::NUMBER_TYPE.width(), 0)?;
        self.fill_output(plan, Inputs::kept(inputs), output)
    }

    /// A refusal leaves both inputs as they were.
    pub(in crate::engine) fn integers_in_place(
        mut self,
        job: &Job,
        number: NumberType,
        a: &mut [u32],
        b: Option<&mut [u32]>,
    ) -> Result<()> {
        let both = [&*a, b.as_deref().unwrap_or_default()].map(|words| IntegerSlice::Words(number, words));
        let slices = &both[..1 + usize::from(b.is_some())];
        let exact = self.engine.exact_job(job, slices, &self.meter())?;
        exact.shape.check_in_place()?;
        match in_own_words(&exact, number).filter(|_| exact.can_undo()) {
            Some(job) => self.words_in_place(&exact, &job, number.width(), a, b),
            None => self.checked_words(&exact, slices, number).map(|words| a.copy_from_slice(&words)),
        }
    }

    /// The answer in a type that it may not fit.
    fn checked_words(
        &mut self,
        exact: &ExactJob,
        inputs: &[IntegerSlice],
        number: NumberType,
    ) -> Result<Vec<u32>> {
        self.integers_then(exact, inputs, |answer, meter| {
            let mut words = memory::zeroed(answer.len() * number.width() as usize)?;
            answer.convert(number, &mut words, meter).map(|()| words)
        })
    }
}
