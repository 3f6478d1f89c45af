//! What `auto` has learned from the times of real jobs.
//!
//! A time is kept as a multiple of the job's first estimate, so it carries over to other lengths.

use std::collections::HashMap;
use std::mem::{Discriminant, discriminant};

use crate::plan::Plan;
use crate::plan::job::Task;
use crate::plan::place::Place;
use crate::{Device, Op, Semiring};

/// The slower device is timed again once the faster has worked this many times as long as that would take. Each
/// loss multiplies the wait, so a slow device gets ever less of the work.
const FIRST_WAIT: f64 = 16.0;
const WAIT_GROWTH: f64 = 4.0;
const LONGEST_WAIT: f64 = 4096.0;

/// Jobs whose estimates are wrong in the same way.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct JobClass {
    family: Family,
    /// log2 of the entries.
    size: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Family {
    task: Discriminant<Task>,
    op: Option<Discriminant<Op>>,
    is_batch: bool,
    is_wide: bool,
    sums_directly: bool,
    semiring: Semiring,
    place: Place,
}

impl JobClass {
    pub fn of(plan: &Plan) -> Self {
        let request = &plan.details.request;
        let family = Family {
            task: discriminant(&request.job.task),
            op: request.job.op().map(discriminant),
            is_batch: request.rows() > 1,
            is_wide: request.domain.width() > 1,
            sums_directly: request.sums_directly(),
            semiring: request.job.semiring,
            place: plan.details.place,
        };
        Self { family, size: (request.rows() * request.work_len).ilog2() }
    }
}

#[derive(Default)]
pub struct Timings {
    classes: HashMap<JobClass, Record>,
    /// The seconds that a GPU would have saved, had it been open.
    pub forgone: f64,
}

struct Record {
    cpu: Factors,
    gpu: Factors,
    /// The device that ran the last job, and its seconds since the other one ran.
    streak: (Device, f64),
    wait: f64,
}

/// A device's last three times, over their first estimates. The least counts, since a cold start, another
/// program or a turn in a queue can only add.
#[derive(Default)]
struct Factors([Option<f64>; 3]);

impl Factors {
    fn add(&mut self, factor: f64) {
        self.0 = [Some(factor), self.0[0], self.0[1]];
    }

    fn least(&self) -> Option<f64> {
        self.0.into_iter().flatten().reduce(f64::min)
    }
}

impl Record {
    fn factors(&self, device: Device) -> &Factors {
        if device == Device::Gpu { &self.gpu } else { &self.cpu }
    }
}

/// One job that has run.
pub struct Sample {
    pub device: Device,
    pub seconds: f64,
    pub first_estimate: f64,
    /// Whether its device was thought to be the slower.
    pub was_a_chance: bool,
}

impl Timings {
    /// What to multiply a first estimate by: from this class, or else the nearest size in its family, or in any.
    pub fn factor(&self, class: JobClass, device: Device) -> f64 {
        let own = self.classes.get(&class).and_then(|record| record.factors(device).least());
        let nearest = || {
            let known = self.classes.iter().filter_map(|(other, record)| {
                let distance = (other.family != class.family, other.size.abs_diff(class.size));
                Some((distance, record.factors(device).least()?))
            });
            known.min_by(|x, y| x.0.cmp(&y.0).then(x.1.total_cmp(&y.1))).map(|(_, factor)| factor)
        };
        own.or_else(nearest).unwrap_or(1.0)
    }

    /// Whether the slower device, which would take these seconds, should be timed again.
    pub fn is_due(&self, class: JobClass, slower: Device, seconds: f64) -> bool {
        self.classes
            .get(&class)
            .is_some_and(|record| record.streak.0 != slower && record.streak.1 >= record.wait * seconds)
    }

    pub fn add(&mut self, class: JobClass, sample: Sample) {
        let Sample { device, seconds, first_estimate, was_a_chance } = sample;
        let (cpu, gpu) = Default::default();
        let record =
            self.classes.entry(class).or_insert(Record { cpu, gpu, streak: (device, 0.0), wait: FIRST_WAIT });
        if device == Device::Gpu { &mut record.gpu } else { &mut record.cpu }.add(seconds / first_estimate);
        if record.streak.0 == device {
            record.streak.1 += seconds;
            return;
        }
        // Jobs that run at once may all take one chance, which counts once.
        record.streak = (device, seconds);
        if was_a_chance {
            record.wait = (record.wait * WAIT_GROWTH).min(LONGEST_WAIT);
        }
    }
}
