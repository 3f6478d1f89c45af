//! Running a launch, as submissions that are each short enough for a watchdog.

use std::collections::HashMap;
use std::ops::Range;

use super::submit::Computing;
use super::{Gpu, Store, Trouble};
use crate::plan::gpu::{Bound, Dispatch, Launch, PARAMETER_BYTES, dispatches_per_submission};
use crate::plan::program::Step;
use crate::plan::view::View;

/// Some workgroups of a dispatch, on a grid of `columns` by as many rows as they need.
struct GroupRange<'a> {
    dispatch: &'a Dispatch,
    groups: Range<u64>,
    columns: u64,
}

impl GroupRange<'_> {
    fn len(&self) -> u64 {
        self.groups.end - self.groups.start
    }

    fn work(&self) -> u64 {
        self.len() * self.dispatch.group_work
    }
}

impl Gpu {
    /// Submits a launch on one store for each of its buffers, and does not wait for the end.
    ///
    /// `tick` hears the fraction submitted after each submission, and cancels the rest by returning false.
    pub async fn run(
        &mut self,
        launch: &Launch,
        stores: &[Store],
        tick: &mut dyn FnMut(f64) -> bool,
    ) -> Result<(), Trouble> {
        self.check_stores(launch, stores)?;
        self.check_probed(launch)?;
        for dispatch in &launch.dispatches {
            self.pipelines.get(&self.context, dispatch, &mut self.stats)?;
        }
        let (most_work, max_groups) = (launch.tiling.submission_work, self.max_groups);
        let mut ranges = launch.dispatches.iter().flat_map(|it| cut(it, most_work, max_groups)).peekable();
        let total: u64 = launch.dispatches.iter().map(|it| it.groups * it.group_work).sum();
        let (most_ranges, mut done) = (dispatches_per_submission(self.budget) as usize, 0);
        while let Some(first) = ranges.next() {
            let (mut work, mut batch) = (first.work(), vec![first]);
            while let Some(next) =
                ranges.next_if(|it| batch.len() < most_ranges && work + it.work() <= most_work)
            {
                work += next.work();
                batch.push(next);
            }
            self.submit_ranges(&batch, stores).await?;
            done += work;
            if !tick(done as f64 / total as f64) {
                return Err(Trouble::Cancelled);
            }
        }
        Ok(())
    }

    /// Whatever path a launch has taken here, none of its pipelines runs on hardware without having passed its probes.
    fn check_probed(&self, launch: &Launch) -> Result<(), Trouble> {
        let is_untried = |it: &&Dispatch| self.needs_probes && self.has_passed(it.variant()) != Some(true);
        match launch.dispatches.iter().find(is_untried) {
            Some(it) => Err(Trouble::Refused(format!("the kernel `{}` has not passed its probe", it.shader))),
            None => Ok(()),
        }
    }

    /// The shaders have no bounds checks, so this is what keeps them inside their buffers.
    fn check_stores(&self, launch: &Launch, stores: &[Store]) -> Result<(), Trouble> {
        let buffers = &launch.program.buffers;
        let mut views = launch.program.steps().flat_map(Step::views);
        let end = |view: &View| (view.at(view.shape.map(|len| len.saturating_sub(1))) + 1) * view.width;
        if let Some(view) = views.find(|view| view.entries() > 0 && end(view) > buffers[view.buffer].words) {
            return Err(Trouble::Refused(format!("a step reaches past its buffer: {view:?}")));
        }
        let holds = |index: usize| stores.get(index).is_some_and(|store| store.words >= buffers[index].words);
        let binds = |index: usize| 4 * buffers[index].words <= self.binding_bytes;
        let mut used = launch.dispatches.iter().flat_map(|it| it.buffers.all());
        if let Some(index) = used.find(|&index| !holds(index) || !binds(index)) {
            return Err(Trouble::Refused(format!(
                "buffer {index} of a launch, of {} words, does not fit its store or a binding",
                buffers[index].words
            )));
        }
        // Native wgpu would allow this, and answer wrongly.
        let aliases = |Bound { target, sources }: Bound| {
            sources.into_iter().flatten().any(|source| stores[source].buffer() == stores[target].buffer())
        };
        match launch.dispatches.iter().find(|dispatch| aliases(dispatch.buffers)) {
            Some(dispatch) => Err(Trouble::Refused(format!("a dispatch binds its target twice: {dispatch}"))),
            None => Ok(()),
        }
    }

    async fn submit_ranges(&mut self, ranges: &[GroupRange<'_>], stores: &[Store]) -> Result<(), Trouble> {
        let mut parameters = vec![0; ranges.len() * PARAMETER_BYTES as usize / 4];
        for (range, words) in ranges.iter().zip(parameters.chunks_mut(PARAMETER_BYTES as usize / 4)) {
            let header = range.dispatch.header(range.groups.clone(), range.columns);
            for (half, args) in words.chunks_mut(words.len() / 2).zip([&header, &range.dispatch.args]) {
                half[..args.words().len()].copy_from_slice(args.words());
            }
        }
        let pipeline =
            |range: &GroupRange| self.pipelines.get(&self.context, range.dispatch, &mut self.stats);
        let pipelines: Vec<_> = ranges.iter().map(pipeline).collect::<Result<_, _>>()?;
        let (layouts, most_words) = (self.pipelines.layouts.clone(), self.binding_bytes / 4);
        let record = |pass: &mut wgpu::ComputePass, uniforms: &wgpu::Buffer| {
            let mut bound = HashMap::new();
            for ((range, pipeline), slot) in ranges.iter().zip(&pipelines).zip(0..) {
                let buffers = range.dispatch.buffers;
                let bind =
                    || layouts.bind_kernel(uniforms, buffers, |index| stores[index].binding(most_words));
                pass.set_pipeline(pipeline);
                pass.set_bind_group(
                    0,
                    &*bound.entry(buffers).or_insert_with(bind),
                    &[slot * PARAMETER_BYTES as u32; 2],
                );
                pass.dispatch_workgroups(range.columns as u32, range.len().div_ceil(range.columns) as u32, 1);
            }
        };
        let result = stores[ranges[ranges.len() - 1].dispatch.buffers.target].binding(most_words);
        self.submit_pass(Computing { parameters: &parameters, record: &record, result }).await?;
        self.stats.dispatches += ranges.len() as u64;
        self.stats.gpu_traffic_bytes +=
            ranges.iter().map(|it| it.dispatch.traffic_of(&it.groups)).sum::<u64>();
        Ok(())
    }
}

fn cut(dispatch: &Dispatch, most_work: u64, max_groups: u64) -> impl Iterator<Item = GroupRange<'_>> {
    let most = dispatch.groups_within(most_work).min(max_groups * max_groups);
    (0..dispatch.groups.div_ceil(most)).map(move |index| {
        let len = most.min(dispatch.groups - index * most);
        // Even rows leave fewer idle workgroups than full ones would.
        let columns = len.div_ceil(len.div_ceil(max_groups));
        GroupRange { dispatch, groups: index * most..index * most + len, columns }
    })
}
