//! Decides whether a job on resident integers can stay on the GPU.

use super::Resident;
use crate::engine::execute::Execution;
use crate::exact::{ExactJob, IntegerSlice, Magnitudes, shape_of};
use crate::progress::Meter;
use crate::{Engine, Job, Number, Result};

pub enum IntegerRoute<N> {
    /// The job in the arrays' own words, and bounds on its result.
    Resident(Job, Magnitudes),
    /// The answer, which was found from RAM.
    Found(Vec<N>),
}

impl Engine {
    pub(super) fn route_integers<N: Number>(
        &self,
        job: &Job,
        arrays: &[&Resident<N>],
        in_place: bool,
    ) -> Result<IntegerRoute<N>> {
        let number = N::NUMBER_TYPE;
        arrays.iter().try_for_each(|array| array.segments_on(self).map(drop))?;
        let shape = shape_of(job, &arrays.iter().map(|array| array.len as u64).collect::<Vec<_>>())?;
        if in_place {
            shape.check_in_place()?;
        }
        let stays = |exact: &ExactJob| {
            let job = exact.in_one_run(number.width()).filter(|_| number.is_signed_integer())?;
            Some(IntegerRoute::Resident(job, exact.result_magnitudes()))
        };
        let for_rows = |(array, &(_, len)): (&&Resident<N>, &(u64, u64))| Some(array.known()?.for_rows(len));
        let known: Option<Vec<Magnitudes>> = arrays.iter().zip(&shape.inputs).map(for_rows).collect();
        // A series and subset sums have values to check.
        let meter = Meter::uncounted(self.progress());
        let by_bounds = known.filter(|_| job.can_stream());
        let by_bounds = by_bounds.and_then(|known| ExactJob::surveyed(job, shape, &known, &meter).ok());
        meter.check()?;
        if let Some(route) = by_bounds.as_ref().and_then(stays) {
            return Ok(route);
        }
        let values = arrays.iter().map(|array| array.download()).collect::<Result<Vec<_>>>()?;
        let slices: Vec<IntegerSlice> = values.iter().map(|values| IntegerSlice::of(values)).collect();
        let exact = self.exact_job(job, &slices, &meter)?;
        match stays(&exact) {
            Some(route) => Ok(route),
            None => {
                let found = self.timed(|stats| Execution::new(self, stats).numbers(&exact, &slices));
                found.map(IntegerRoute::Found)
            }
        }
    }
}
