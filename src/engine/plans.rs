//! Remembers plans, and through them the tables that they share.

use std::collections::{HashMap, VecDeque};
use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, Mutex};

use crate::algebra::NumberType;
use crate::exact::shape_of;
use crate::plan::place::{Limits, Place};
use crate::plan::request::Request;
use crate::plan::{Details, Plan, Planning, Tables};
use crate::progress::{Callback, Meter};
use crate::{Job, Result};

/// The oldest plans go once all have this many steps, which is some 15 MB.
const MAX_STEPS: u64 = 1 << 15;

/// They also go once their tables take this many bytes, or an eighth of the memory allowed.
const MAX_TABLE_BYTES: u64 = 64 << 20;

/// A job and its sizes, before they are checked.
#[derive(Clone, Copy, Hash)]
pub struct Question<'a> {
    pub job: &'a Job,
    pub lens: &'a [u64],
    pub number: NumberType,
    /// As in a [`Request`].
    pub count_bits: u32,
    pub place: Place,
}

impl Question<'_> {
    pub fn request(&self) -> Result<Request> {
        Request::new(self.job, self.number, self.lens, self.count_bits)
    }

    fn is_answered_by(&self, plan: &Details, limits: Limits) -> bool {
        let request = &plan.request;
        (plan.place, request.number, request.count_bits) == (self.place, self.number, self.count_bits)
            && request.lens().eq(self.lens.iter().copied())
            && plan.limits == limits
            && request.job == *self.job
    }
}

#[derive(Default)]
pub struct Cache {
    kept: Mutex<Kept>,
    /// The shapes of the last job on integers. Its values choose its plan, but its shapes are the same each time.
    latest_shape: Mutex<Option<Arc<Request>>>,
    tables: Tables,
    hasher: RandomState,
}

#[derive(Default)]
struct Kept {
    /// The plan that was last asked for, which a loop finds without hashing.
    latest: Option<Arc<Details>>,
    /// By the hash of their question.
    plans: HashMap<u64, Plan>,
    /// Those hashes, oldest first.
    ages: VecDeque<u64>,
    steps: u64,
    /// How many of the plans hold each table, by its id.
    holders: HashMap<u64, usize>,
    table_bytes: u64,
}

impl Cache {
    pub fn shape_of(&self, job: &Job, lens: &[u64]) -> Result<Arc<Request>> {
        let mut latest = crate::lock(&self.latest_shape);
        match &*latest {
            Some(shape) if shape.lens().eq(lens.iter().copied()) && shape.job == *job => Ok(shape.clone()),
            _ => Ok(latest.insert(shape_of(job, lens)?).clone()),
        }
    }

    #[inline]
    pub fn plan(&self, question: Question, limits: Limits, progress: Option<&Callback>) -> Result<Plan> {
        let latest =
            crate::lock(&self.kept).latest.clone().filter(|latest| question.is_answered_by(latest, limits));
        latest.map_or_else(|| self.look_up(question, limits, progress), |details| Ok(Plan::of(details)))
    }

    fn look_up(&self, question: Question, limits: Limits, progress: Option<&Callback>) -> Result<Plan> {
        let (hash, mut kept) = (self.hasher.hash_one((question, limits)), crate::lock(&self.kept));
        if let Some(plan) =
            kept.plans.get(&hash).filter(|plan| question.is_answered_by(&plan.details, limits)).cloned()
        {
            kept.latest = Some(plan.details.clone());
            return Ok(plan);
        }
        drop(kept);
        let planning = Planning { tables: &self.tables, meter: &Meter::uncounted(progress) };
        let plan = Plan::new(question.request()?, question.place, limits, planning)?;
        crate::lock(&self.kept).add(hash, plan.clone(), MAX_TABLE_BYTES.min(limits.memory / 8));
        Ok(plan)
    }
}

impl Kept {
    /// The new plan stays whatever its size.
    fn add(&mut self, hash: u64, plan: Plan, most_table_bytes: u64) {
        self.latest = Some(plan.details.clone());
        if self.plans.contains_key(&hash) {
            return;
        }
        self.steps += plan.details.totals.steps;
        for table in &plan.details.tables {
            let holders = self.holders.entry(table.id()).or_insert(0);
            self.table_bytes += if *holders == 0 { table.bytes() } else { 0 };
            *holders += 1;
        }
        self.plans.insert(hash, plan);
        self.ages.push_back(hash);
        while self.ages.len() > 1 && (self.steps > MAX_STEPS || self.table_bytes > most_table_bytes) {
            self.drop_oldest();
        }
    }

    fn drop_oldest(&mut self) {
        let Some(plan) = self.ages.pop_front().and_then(|hash| self.plans.remove(&hash)) else { return };
        self.steps -= plan.details.totals.steps;
        for table in &plan.details.tables {
            match self.holders.remove(&table.id()) {
                Some(holders @ 2..) => drop(self.holders.insert(table.id(), holders - 1)),
                _ => self.table_bytes -= table.bytes(),
            }
        }
    }
}
