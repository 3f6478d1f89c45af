//! Turns a job and its limits into a plan, which is plain data.
//!
//! A [`request`] is [`lower`]ed to a [`program`] of steps, in one of the ways that [`choices`] lists. [`place`] finds
//! it a [`route`]: straight to the CPU, or in [`tiles`] through a smaller memory, ending in a launch on the [`gpu`].

pub mod batch;
mod choices;
pub mod constants;
pub mod conventions;
pub mod cost;
pub mod cpu;
mod derivatives;
mod explain;
pub mod gpu;
pub mod job;
pub mod lines;
mod lower;
pub mod method;
pub mod offered;
pub mod packing;
pub mod padding;
pub mod per_input;
pub mod place;
pub mod program;
mod refusal;
pub mod request;
pub mod route;
pub mod sets;
pub mod shape;
pub mod shortcut;
pub mod stand_ins;
pub mod table;
pub mod tiles;
pub mod top;
pub mod verdict;
pub mod view;
pub mod witness;

use std::sync::Arc;

pub use lower::{Planning, Spectral, Tables, is_split_unevenly, product_order, too_few_primes};

use crate::algebra::NumberType;
use crate::memory::HUGE_PADDING;
use crate::progress::Meter;
use crate::setting::Term;
use crate::{Device, Error, Result};
use cost::GpuLoad;
use lower::Noted;
use method::Method;
use place::{Limits, Place};
use request::Request;
use route::{Route, Totals};
use table::Table;
use verdict::Verdict;

/// The words of scratch from which whole huge pages are worth their padding, where memory has no limit.
const HUGE_SCRATCH: u64 = 1 << 18;

/// How a job will run: its device and why, its methods, its passes and its memory. Print it to see them all.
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
pub struct Plan {
    /// The part that an engine caches, and that every call of the same job shares.
    pub(crate) details: Arc<Details>,
    /// Why an engine chose this plan's device, if one did.
    pub(crate) verdict: Option<Verdict>,
    /// For a run of a job on integers, the method of the whole job.
    pub(crate) method: Option<Arc<Method>>,
}

#[derive(Debug)]
pub struct Details {
    pub request: Request,
    pub place: Place,
    pub limits: Limits,
    pub route: Route,
    pub totals: Totals,
    /// The first estimate for the CPU.
    pub cpu_seconds: f64,
    /// What it asks of its GPU. For a plan on the CPU, it is the least that any GPU would be asked.
    pub gpu_load: GpuLoad,
    pub tables: Vec<Arc<Table>>,
    /// What the route takes besides its ends and its tables.
    pub scratch_words: u64,
    /// The bytes that let the scratch lie in whole huge pages, or 0.
    pub scratch_padding: u64,
    /// The words of the derivatives that a series' program takes as its second input, or 0.
    pub derivative_words: u64,
    /// Whether the route may change A, and B.
    pub overwrites: [bool; 2],
    /// In bytes.
    pub memory: u64,
    notes: Vec<String>,
}

impl Plan {
    /// A plan that shares its tables with no other, for tests.
    pub(crate) fn alone(request: Request, place: Place, limits: Limits) -> Result<Self> {
        Self::new(request, place, limits, Planning { tables: &Tables::default(), meter: &Meter::silent() })
    }

    pub(crate) fn new(request: Request, place: Place, limits: Limits, planning: Planning) -> Result<Self> {
        if place == Place::Files {
            request.job.check_streams()?;
        }
        // A GPU has no buffer of no words.
        let limits = if request.output_len() == 0 { Limits { gpu: None, ..limits } } else { limits };
        if limits.gpu.is_some_and(|gpu| !gpu.float64) && request.domain.is_on_f64() {
            let (job, [wide, narrow]) = (request.job, [NumberType::F64, NumberType::F32].map(Term::Type));
            return Err(Error::Gpu(format!(
                "{job}: this GPU has no {wide} in its shaders; use {narrow}, or the CPU"
            )));
        }
        let found = place::find(&request, place, limits, planning)?
            .ok_or_else(|| refusal::refusal(&request, place, limits, planning));
        // A search that was cancelled part of the way has missed some routes.
        planning.meter.check()?;
        let Noted { value: route, notes } = found?;
        let totals = route.totals();
        let scratch_words = place.scratch_words(&route, limits.threads);
        let is_roomy = place == Place::Memory && limits.memory == u64::MAX && limits.gpu.is_none();
        let scratch_padding = if is_roomy && scratch_words >= HUGE_SCRATCH { HUGE_PADDING } else { 0 };
        let (bytes, dispatches) = if limits.gpu.is_some() {
            (totals.transfer_bytes, totals.dispatches)
        } else {
            (request.end_bytes(), 1)
        };
        let details = Details {
            gpu_load: GpuLoad { work: totals.work, bytes, dispatches },
            place,
            limits,
            totals,
            cpu_seconds: cost::cpu_seconds(totals.work, limits.threads),
            tables: route.tables(),
            scratch_words,
            scratch_padding,
            derivative_words: constants::derivative_words(&request),
            overwrites: [0, 1].map(|input| input < request.inputs.len() && place.overwrites(&route, input)),
            memory: place.memory(&route, limits.threads).saturating_add(scratch_padding),
            request,
            route,
            notes,
        };
        Ok(Self::of(Arc::new(details)))
    }

    pub(crate) fn of(details: Arc<Details>) -> Self {
        Self { details, verdict: None, method: None }
    }

    pub(crate) fn with_verdict(self, verdict: Option<Verdict>) -> Self {
        Self { verdict, ..self }
    }

    pub(crate) fn make_tables(&self, meter: &Meter) -> Result<()> {
        self.details.tables.iter().try_for_each(|table| table.make(meter))
    }

    /// The rows of the result: 1, unless the job is a batch.
    pub fn rows(&self) -> u64 {
        self.details.request.rows() * self.details.request.rows_in_a_word()
    }

    /// The entries in each row of the result.
    pub fn row_len(&self) -> u64 {
        self.details.request.output_row_len() / self.details.request.rows_in_a_word()
    }

    /// The result's length along each dimension, outermost first. A batch has two dimensions, and a job
    /// [along](crate::Job::along) some has those of its inputs. With a [top](crate::Job::top), the last gives way to
    /// two: the entries that are kept, and the three numbers of each.
    pub fn shape(&self) -> Vec<u64> {
        self.details.request.result_shape()
    }

    /// The length to which input rows are padded with zeros, if any is shorter.
    pub fn padded_len(&self) -> Option<u64> {
        self.details.request.padded_len()
    }

    /// Sentences for the user on what the job does that they may not expect: that it pads an input, that its
    /// [norm](crate::Job::norm) leaves a matrix unscaled, or that its [order](crate::Job::order) moves a `Same` digit.
    ///
    /// ```
    /// use kronvolve::{Engine, Job, Modulus, Op};
    ///
    /// let plan = Engine::new().plan::<f64>(&Job::transform(Op::Xor, Modulus::NONE), &[3])?;
    /// assert_eq!(plan.notes(), ["an input was padded with zeros from 3 to 4 values"]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn notes(&self) -> Vec<String> {
        self.details.request.notes()
    }

    /// Whether the result can replace A.
    #[doc(hidden)]
    pub fn fits_in_place(&self) -> bool {
        self.details.request.fits_in_place()
    }

    /// [`Device::Cpu`] or [`Device::Gpu`].
    pub fn device(&self) -> Device {
        if self.details.totals.gpu_bytes > 0 { Device::Gpu } else { Device::Cpu }
    }

    /// The most bytes of RAM that the job holds when it works in its inputs: these, the result, scratch and tables.
    ///
    /// A call that leaves its inputs as they are works in copies of those that the job would overwrite. So no call
    /// allocates more than this, apart from the plan itself, 256 KiB for each thread, and 1 MiB for using files.
    pub fn memory(&self) -> u64 {
        self.details.memory + self.method.as_ref().map_or(0, |method| method.bytes_beside)
    }

    /// The most bytes that the job holds on the GPU, staging included.
    pub fn gpu_memory(&self) -> u64 {
        self.details.totals.gpu_bytes
    }

    /// The compute dispatches that the job sends to the GPU.
    pub fn dispatches(&self) -> u64 {
        self.details.totals.dispatches
    }

    /// How often a job on files goes through one of its arrays. It is 0 for a job in memory.
    pub fn disk_passes(&self) -> u64 {
        self.details
            .route
            .phases
            .as_ref()
            .filter(|_| self.details.place == Place::Files)
            .map_or(0, |phases| phases.len() as u64)
    }

    /// The trips that the data makes through the GPU's memory.
    #[doc(hidden)]
    pub fn passes(&self) -> u64 {
        self.details.totals.passes
    }
}
