//! Remembers plans, so that a warm call computes no root and allocates no table.

use std::sync::Mutex;

use crate::plan::planner::Limits;
use crate::plan::request::Request;
use crate::plan::{Place, Plan};
use crate::{Job, Result, memory};

const MAX_PLANS: usize = 32;

/// Older plans go once all plans' tables take this many bytes.
const MAX_TABLE_BYTES: u64 = 64 << 20;

/// A job that needs less than this many bytes doesn't ask the system how much there is.
pub const SURELY_AVAILABLE: u64 = 16 << 20;

/// A job and its sizes, before they are checked.
#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub job: &'a Job,
    pub sizes: Sizes,
    pub lens: &'a [u64],
    /// The bytes of input that are in RAM already, and so no longer count as available.
    pub loaded: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Sizes {
    pub width: u64,
    pub count_bits: u32,
    pub place: Place,
}

struct Remembered {
    sizes: Sizes,
    lens: Vec<u64>,
    limits: Limits,
    plan: Plan,
    table_bytes: u64,
}

/// Newest last.
#[derive(Default)]
pub struct Cache(Mutex<Vec<Remembered>>);

impl Cache {
    pub fn plan(&self, question: Question, limits: Limits) -> Result<Plan> {
        let Question { job, sizes, lens, loaded } = question;
        let matches = |it: &&Remembered| {
            it.sizes == sizes && it.lens == lens && it.limits == limits && it.plan.0.request.job == *job
        };
        let known = crate::lock(&self.0).iter().rev().find(matches).map(|entry| entry.plan.clone());
        let request = || Request::new(job, sizes.width, lens, sizes.count_bits);
        let mut plan = match &known {
            Some(plan) => plan.clone(),
            None => Plan::new(request()?, limits, sizes.place)?,
        };
        if known.is_none() {
            self.remember(Remembered {
                sizes,
                lens: lens.to_vec(),
                limits,
                table_bytes: plan.0.route.program.table_bytes(),
                plan: plan.clone(),
            });
        }
        if plan.memory() > SURELY_AVAILABLE
            && sizes.place != Place::Gpu
            && let Some(available) = memory::available()
        {
            // Streaming leaves half to the page cache, which does its reading ahead and writing behind.
            let memory =
                if sizes.place == Place::Files { available / 2 } else { available / 16 * 15 + loaded };
            if plan.memory() > memory {
                plan = Plan::new(request()?, Limits { memory, ..limits }, sizes.place)?;
            }
        }
        Ok(plan)
    }

    fn remember(&self, entry: Remembered) {
        let mut entries = crate::lock(&self.0);
        let mut bytes = entry.table_bytes;
        let older = entries.iter().rev().take(MAX_PLANS - 1).take_while(|older| {
            bytes += older.table_bytes;
            bytes <= MAX_TABLE_BYTES.min(entry.limits.memory / 8)
        });
        let dropped = entries.len() - older.count();
        entries.drain(..dropped);
        entries.push(entry);
    }
}
