//! Jobs on resident arrays.

use super::{Resident, attempt, copy_all};
use crate::engine::arrays::{check_in_place, series_input, width};
use crate::engine::plans::{Question, Sizes};
use crate::plan::job::Task;
use crate::plan::planner::Limits;
use crate::plan::route::Phase;
use crate::plan::{Place, constants};
use crate::schedule::segments::{Loaded, Segments};
use crate::{Engine, Job, Result, Word};

impl Engine {
    /// As [`run`](Engine::run), from resident arrays to a new one. See [`Resident`].
    ///
    /// No array crosses to the host, except that a series reads its constant terms, and subset sums their counts.
    pub fn run_resident<W: Word>(&self, job: &Job, inputs: &[&Resident<W>]) -> Result<Resident<W>> {
        let result = self.resident_job(job, inputs, false, &mut false)?;
        Ok(result.expect("a job that is not in place has an array of its own"))
    }

    /// As [`run_in_place`](Engine::run_in_place), in the arrays' own buffers. See [`Resident`].
    pub fn run_resident_in_place<W: Word>(
        &self,
        job: &Job,
        a: &mut Resident<W>,
        b: Option<&mut Resident<W>>,
    ) -> Result<()> {
        let (inputs, mut began): (Vec<&Resident<W>>, _) =
            ([&*a].into_iter().chain(b.as_deref()).collect(), false);
        let result = self.resident_job(job, &inputs, true, &mut began);
        for array in [a].into_iter().chain(b) {
            array.spoiled |= began && result.is_err();
        }
        result.map(drop)
    }

    fn resident_job<W: Word>(
        &self,
        job: &Job,
        inputs: &[&Resident<W>],
        in_place: bool,
        began: &mut bool,
    ) -> Result<Option<Resident<W>>> {
        inputs.iter().try_for_each(|input| input.check(self))?;
        let lens: Vec<u64> = inputs.iter().map(|input| input.len as u64).collect();
        let request = crate::plan::request::Request::new(job, width::<W>(), &lens, 0)?;
        self.on_gpu(|gpu| {
            let seen = match job.task {
                Task::Series(_) if request.rows() == 1 => inputs[0].read(gpu, 1)?,
                Task::Series(_) | Task::SubsetSums(_) => inputs[0].read(gpu, inputs[0].len)?,
                _ => Vec::new(),
            };
            let counts = if matches!(job.task, Task::SubsetSums(_)) { &seen[..] } else { &[] };
            let count_bits = constants::count_bits(counts, request.inputs[0].1 as usize)?;
            // The plan counts its inputs again, so those that it works in are not counted as taken.
            let mut limits = gpu.limits(&self.0.options);
            let own: u64 = inputs.iter().map(|input| 4 * input.words()).sum();
            limits.taken = limits.taken.saturating_sub(if in_place { own } else { 0 });
            let question = Question {
                job,
                sizes: Sizes { width: width::<W>(), count_bits, place: Place::Gpu },
                lens: &lens,
                loaded: 0,
            };
            let plan = self.0.plans.plan(question, Limits { gpu: Some(limits), ..self.cpu_limits() })?;
            let Some([Phase::Gpu(tiled)]) = plan.0.route.phases.as_deref() else {
                unreachable!("a resident plan is one tile")
            };
            let program = tiled.work.program();
            if in_place {
                check_in_place(&plan, lens[0])?;
            }
            let extra = series_input(&plan, &seen)?;
            let result = if in_place {
                None
            } else {
                Some(self.allocate::<W>(gpu, (plan.rows() * plan.row_len()) as usize)?)
            };

            let mut given: Vec<Option<Segments>> = vec![None; program.buffers.len()];
            for (index, input) in
                inputs.iter().enumerate().filter(|&(index, _)| in_place || !program.writes(index))
            {
                given[index] = Some(input.segments.clone());
            }
            if let Some(result) = &result {
                given[program.output] = Some(result.segments.clone());
            }
            let meter = self.meter(&plan);
            attempt(gpu, |gpu| {
                let loaded = Loaded::new(gpu, &tiled.work, &given, limits.budget)?;
                *began = true;
                for (index, input) in inputs.iter().enumerate() {
                    if !in_place && (program.writes(index) || index == program.output) {
                        copy_all(gpu, &input.segments, &loaded.arrays[index])?;
                    }
                }
                if let Some(extra) = &extra {
                    loaded.arrays[1].upload(gpu, || std::iter::once((0, &extra[..])))?;
                }
                loaded.run(gpu, &meter)?;
                if in_place && program.output != 0 {
                    copy_all(gpu, &loaded.arrays[program.output], &inputs[0].segments)?;
                }
                gpu.finish()
            })?;
            meter.finish();
            Ok(result)
        })
    }
}
