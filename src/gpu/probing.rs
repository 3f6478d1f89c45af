//! Runs a pipeline's probes, and remembers whether it passed.
//!
//! A driver can compile a shader wrongly and report no error. So on hardware, [`Gpu::run`] refuses a pipeline until it
//! has given the known answer to each of its probes.

use web_time::Instant;

use super::markers::Markers;
use super::{Gpu, Need, Trouble};
use crate::plan::gpu::probe::{Probe, probes};
use crate::plan::gpu::{Dispatch, Variant};
use crate::progress::Meter;
use crate::report::Stats;

/// The most bytes that a probe holds on the GPU. They count against no job's budget, which may be smaller.
pub(super) const PROBE_BYTES: u64 = 4 << 20;

/// Gives the words that a probe must leave in its first buffer.
pub type KnownAnswer<'a> = &'a dyn Fn(&Probe) -> Vec<u32>;

impl Gpu {
    /// Whether pipelines must pass their probes. Software adapters are spared, since the tests run on those.
    pub fn needs_probes(&self) -> bool {
        self.needs_probes
    }

    /// Whether a pipeline passed its probes, or `None` if it has not had them.
    pub fn has_passed(&self, variant: Variant) -> Option<bool> {
        self.passed.get(&variant).copied()
    }

    /// Compiles a dispatch's pipeline and probes it. All of that counts as set-up, and as nothing else.
    pub async fn probe(
        &mut self,
        dispatch: &Dispatch,
        known_answer: KnownAnswer<'_>,
    ) -> Result<bool, Trouble> {
        self.pipelines.get(&self.context, dispatch, &mut self.stats)?;
        self.pipelines.marker(&self.context, &mut self.stats)?;
        let start = Instant::now();
        let outcome = self.twin().passes_all(&probes(dispatch.variant()), known_answer).await;
        self.stats.setup_seconds += start.elapsed().as_secs_f64();
        self.passed.insert(dispatch.variant(), outcome.clone()?);
        outcome
    }

    /// The same device and pipelines, with memory, markers and statistics of its own. So a probe disturbs no job.
    fn twin(&self) -> Self {
        let limits = self.context.device.limits();
        Self {
            stats: Stats::default(),
            context: self.context.with_new_ledgers(),
            adapter: self.adapter.clone(),
            shares_memory: false,
            binding_bytes: self.adapter.max_binding_bytes,
            max_groups: limits.max_compute_workgroups_per_dimension.into(),
            budget: 0,
            pipelines: self.pipelines.clone(),
            needs_probes: false,
            passed: Default::default(),
            pool: Vec::new(),
            markers: Markers::new(false),
            submission_buffers: None,
            transfers: None,
            ..*self
        }
    }

    async fn passes_all(&mut self, probes: &[Probe], known_answer: KnownAnswer<'_>) -> Result<bool, Trouble> {
        for probe in probes {
            // These are a few thousand words, so failing to allocate them is as good as running out on the GPU.
            probe
                .launch
                .program
                .tables()
                .iter()
                .try_for_each(|it| it.make(&Meter::silent()))
                .or(Err(Trouble::OutOfMemory))?;
            if !probe.agrees(&known_answer(probe), &self.answer(probe).await?) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The words that a probe's dispatches leave in its first buffer.
    async fn answer(&mut self, probe: &Probe) -> Result<Vec<u32>, Trouble> {
        if probe.launch.dispatches.is_empty() {
            return Err(Trouble::Refused("a kernel's probe does not reach that kernel".into()));
        }
        let needs: Vec<Need> = probe.launch.program.buffers.iter().map(Need::whole).collect();
        let words = needs[0].words;
        let stores = self.reserve(&needs, words, PROBE_BYTES).await?;
        for (store, contents) in stores.iter().zip(&probe.contents) {
            self.upload(store, &mut std::iter::once((0, &contents[..]))).await?;
        }
        self.run(&probe.launch, &stores, &mut |_| true).await?;
        let (ticket, mut answer) = (self.request(&stores[0], 0, words).await?, Vec::new());
        self.collect(ticket, &mut |found| answer.extend_from_slice(found)).await?;
        Ok(answer)
    }
}
