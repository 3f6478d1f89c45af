//! Turns a job and its limits into a plan, which is plain data.
//!
//! A [`request`] is [`lower`]ed to a [`program`] of steps. The [`planner`] then finds it a [`route`]: straight to
//! the CPU, or in [`tiles`] through a smaller memory, ending on the GPU in a [`gpu`] launch.

pub mod constants;
pub mod cost;
mod explain;
pub mod gpu;
pub mod job;
mod lower;
pub mod on_gpu;
pub mod planner;
pub mod program;
pub mod request;
pub mod route;
pub mod table;
pub mod tiles;
pub mod view;

use std::sync::Arc;

use crate::{Device, Result};
use planner::{Limits, Planner};
use request::Request;
use route::{Route, Totals};

/// How a job will run: its device, its methods, its passes and its memory. Print it to see them all.
///
/// ```
/// use kronvolve::{Engine, Job, Modulus, Op};
///
/// let job = Job::convolve(Op::Xor, Modulus::new(1000)?);
/// let plan = Engine::new().plan::<u32>(&job, &[5, 3])?;
/// assert_eq!((plan.rows(), plan.row_len(), plan.padded_len()), (1, 8, Some(8)));
/// assert!(plan.to_string().contains("8 has no inverse"));
/// # Ok::<(), kronvolve::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Plan(pub(crate) Arc<Details>);

#[derive(Debug)]
pub struct Details {
    pub request: Request,
    pub route: Route,
    pub on_disk: bool,
    pub totals: Totals,
    /// In bytes.
    pub memory: u64,
    notes: Vec<String>,
}

/// Where a job's inputs and its result are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Memory,
    Files,
    #[cfg_attr(not(feature = "gpu"), allow(dead_code))]
    Gpu,
}

impl Plan {
    pub(crate) fn new(request: Request, limits: Limits, place: Place) -> Result<Self> {
        let (planner, on_disk) = (Planner::new(limits), place == Place::Files);
        let (route, notes) = match place {
            Place::Memory => planner.in_memory(&request),
            Place::Files => planner.on_disk(&request),
            Place::Gpu => planner.resident(&request),
        }?;
        let memory = if on_disk {
            route.working_bytes(limits.threads) + route.program.table_bytes()
        } else {
            route.host_bytes(limits.threads)
        };
        Ok(Self(Arc::new(Details { request, totals: route.totals(), route, on_disk, memory, notes })))
    }

    /// The rows of the result: 1, unless the job is a batch.
    pub fn rows(&self) -> u64 {
        self.0.request.rows()
    }

    /// The entries in each row of the result.
    pub fn row_len(&self) -> u64 {
        self.0.request.row_len
    }

    /// The length to which input rows are padded with zeros, if any is shorter.
    pub fn padded_len(&self) -> Option<u64> {
        self.0.request.padded_len()
    }

    /// [`Device::Cpu`] or [`Device::Gpu`].
    pub fn device(&self) -> Device {
        if self.0.totals.gpu_bytes > 0 { Device::Gpu } else { Device::Cpu }
    }

    /// The most bytes of RAM that the job holds when it works in its inputs, these included.
    pub fn memory(&self) -> u64 {
        self.0.memory
    }

    /// The most bytes that the job holds on the GPU, staging included.
    pub fn gpu_memory(&self) -> u64 {
        self.0.totals.gpu_bytes
    }

    /// The compute dispatches that the job sends to the GPU.
    pub fn dispatches(&self) -> u64 {
        self.0.totals.dispatches
    }

    /// How often a job on files goes through one of its arrays. It is 0 for a job in memory.
    pub fn disk_passes(&self) -> u64 {
        self.0.route.phases.as_ref().filter(|_| self.0.on_disk).map_or(0, |phases| phases.len() as u64)
    }

    /// The trips that the data makes through the GPU's memory.
    #[doc(hidden)]
    pub fn passes(&self) -> u64 {
        self.0.totals.passes
    }
}
