//! One run on arrays that are on the GPU.

use super::array::GpuArray;
use crate::algebra::NumberType;
use crate::engine::execute::Execution;
use crate::engine::plans::Question;
use crate::error::refuse;
use crate::plan::constants::{count_bits, entries_to_read};
use crate::plan::job::ArrayTask;
use crate::plan::method::Run;
use crate::plan::per_input::PerInput;
use crate::plan::place::{Limits, Place};
use crate::plan::request::Request;
use crate::plan::stand_ins::Ownership;
use crate::schedule::segments::Segments;
use crate::{Result, memory};

pub struct ResidentRun<'a> {
    pub inputs: PerInput<&'a GpuArray>,
    /// The type of the result.
    pub number: NumberType,
    pub is_in_place: bool,
    /// Whether the run may have changed the inputs.
    pub has_started: bool,
}

impl<'a> ResidentRun<'a> {
    pub fn new(inputs: PerInput<&'a GpuArray>, number: NumberType, is_in_place: bool) -> Self {
        Self { inputs, number, is_in_place, has_started: false }
    }

    /// Gives the result, or `None` if that has replaced A.
    pub async fn follow(&mut self, execution: &mut Execution<'_>, run: &Run<'_>) -> Result<Option<GpuArray>> {
        let (engine, job, number) = (execution.engine, &*run.job, run.number);
        let segments: Vec<&Segments> =
            self.inputs.iter().map(|input| input.segments()).collect::<Result<_>>()?;
        let lens = self.inputs.map(|input| job.entries_in(input.words(), number));
        let question = Question { job, lens: &lens, number, count_bits: 0, place: Place::Gpu };
        let (request, mut call) = (question.request()?, engine.gpu_call(execution.stats)?);
        for input in &segments {
            call.check(input).await?;
        }
        if self.is_in_place {
            request.check_in_place()?;
            if matches!(segments[..], [a, b] if a.shares_a_buffer_with(b)) {
                refuse!(
                    "{job} in place needs A and B in different buffers; clone one, or give the result an array of its own"
                );
            }
        } else {
            check_has_values(&request)?;
        }
        let mut limits = call.gpu.limits();
        limits.tiling = engine.resident_tiling.unwrap_or(limits.tiling);
        if self.is_in_place || job.array_task().is_some_and(ArrayTask::leaves_its_input) {
            // The plan counts its inputs again, so those that it needs no copy of are not counted as taken.
            limits.taken =
                limits.taken.saturating_sub(self.inputs.iter().map(|input| 4 * input.words()).sum());
        }
        let mut start_of_a = memory::zeroed((entries_to_read(&request) * number.width()) as usize)?;
        if !start_of_a.is_empty() {
            call.read(segments[0], &mut start_of_a).await?;
        }
        let question = Question { count_bits: count_bits(job, number, &start_of_a)?, ..question };
        let limits = Limits { gpu: Some(limits), ..engine.cpu_limits() };
        let plan = engine.plan_within(question, limits, execution.progress)?;

        let ownership = Ownership { keeps_inputs: !self.is_in_place, has_output: !self.is_in_place };
        let output = execution
            .follow(&plan, async |plan, scheduler| {
                let output = scheduler.run_on_gpu(&plan.details, &segments, &start_of_a, ownership).await;
                self.has_started = scheduler.started;
                Ok(output?)
            })
            .await?;
        let len = (request.output_words() / self.number.width()) as usize;
        Ok(output.map(|output| GpuArray::new(engine, output, self.number, len)))
    }
}

/// A GPU has no buffer of no words.
pub fn check_has_values(request: &Request) -> Result<()> {
    if request.output_len() == 0 {
        refuse!("{} of no values has no array to keep on the GPU", request.job);
    }
    Ok(())
}
