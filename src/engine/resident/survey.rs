//! Looks at resident integers on the GPU, so that only a few words come down.

use super::array::GpuArray;
use super::run::ResidentRun;
use crate::algebra::{NumberType, joined};
use crate::engine::execute::Execution;
use crate::exact::Magnitudes;
use crate::plan::job::ArrayTask;
use crate::plan::method::Run;
use crate::plan::per_input::PerInput;
use crate::plan::program::Reduction;
use crate::{Job, Modulus, Result};

impl Execution<'_> {
    /// The bounds that a survey in RAM would find for rows of this length.
    pub(super) async fn magnitudes_of(&mut self, array: &GpuArray, row_len: u64) -> Result<Magnitudes> {
        let (bits, unsigned) =
            (self.magnitude_bits(array).await?, NumberType::unsigned(array.number.width()));
        let mut sum = Some(bits);
        if row_len > 1 {
            let of_rows = reducing(Reduction::MagnitudeSum).batch(row_len as usize);
            let sums = self.aside(&of_rows, array, unsigned).await?;
            let greatest = self.only_word_of(Reduction::Greatest, &sums).await?;
            // The largest word is where a sum stops.
            sum = (greatest.count_ones() < 32 * unsigned.width() as u32).then_some(greatest);
        }
        Ok(Magnitudes::of_words(sum, bits, row_len))
    }

    /// The absolute values of all entries, joined by `|`.
    pub(super) async fn magnitude_bits(&mut self, array: &GpuArray) -> Result<u64> {
        self.only_word_of(Reduction::MagnitudeBits, array).await
    }

    /// Divides each entry by 2 to this power, which leaves no remainder.
    pub(super) async fn shift_down(&mut self, array: &GpuArray, bits: u32) -> Result<()> {
        let job = Job::on_array(ArrayTask::ShiftDown(bits), Modulus::NONE);
        let mut in_place = ResidentRun::new(PerInput::new(array, None), array.number, true);
        in_place.follow(&mut self.unreported(), &Run::of(&job, array.number)).await.map(drop)
    }

    async fn only_word_of(&mut self, reduction: Reduction, array: &GpuArray) -> Result<u64> {
        let result = self.aside(&reducing(reduction), array, array.number).await?;
        Ok(joined(&result.download(&mut self.engine.gpu_call(self.stats)?).await?))
    }

    /// Runs a job that needs no bound, and takes its result to have this type.
    async fn aside(&mut self, job: &Job, array: &GpuArray, number: NumberType) -> Result<GpuArray> {
        let mut run = ResidentRun::new(PerInput::new(array, None), number, false);
        let result = run.follow(&mut self.unreported(), &Run::of(job, array.number)).await?;
        Ok(result.expect("it does not run in place"))
    }

    /// For a short run that is no part of the call's method or of its progress.
    fn unreported(&mut self) -> Execution<'_> {
        Execution { progress: None, method: None, ..self.reborrow() }
    }
}

fn reducing(reduction: Reduction) -> Job {
    Job::on_array(ArrayTask::Reduce(reduction), Modulus::NONE)
}
