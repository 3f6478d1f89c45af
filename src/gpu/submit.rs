//! Submissions: few in flight, each with its parameters before it and its marker after it.

use wgpu::{BufferUsages, CommandEncoder, MapMode, SubmissionIndex};

use super::markers::{marker_offset, timestamps_offset};
use super::staging::Staging;
use super::store::Allocation;
use super::{Gpu, Trouble};
use crate::plan::gpu::{IN_FLIGHT, LOG_BYTES, LOG_ENTRIES, PARAMETER_BYTES, dispatches_per_submission};

/// A submission's marker comes first in its staging buffer, and its parameters start here.
const PARAMETERS_START: u64 = 16;

/// The buffers that submissions need, which `plan::gpu::overhead` accounts for.
pub(super) struct Rig {
    log: Allocation,
    log_reader: Staging,
    clock: Option<(wgpu::QuerySet, Allocation)>,
    parameters: Option<Parameters>,
}

/// The part of the rig whose size follows the budget.
struct Parameters {
    uniforms: Allocation,
    /// Waiting for the oldest of these to come back is what limits the submissions in flight.
    carriers: Vec<Staging>,
}

/// What a submission holds besides its own commands.
#[derive(Clone, Copy, Default)]
pub(super) struct Extras<'a> {
    /// Copied to the start of the uniform buffer first.
    pub parameters: &'a [u32],
    /// Whether it counts as kernel time. Its commands must then write both timestamps, if given a query set.
    pub timed: bool,
    /// Where to copy the log, last of all.
    pub log_to: Option<(&'a wgpu::Buffer, u64)>,
}

/// What a submission's commands are recorded with.
pub(super) struct Recording<'a> {
    pub encoder: &'a mut CommandEncoder,
    pub uniforms: &'a wgpu::Buffer,
    clock: Option<&'a wgpu::QuerySet>,
}

impl Recording<'_> {
    /// A compute pass that starts the clock, stops it, or both.
    pub fn pass(&mut self, starts: bool, stops: bool) -> wgpu::ComputePass<'_> {
        let timestamp_writes = self.clock.map(|query_set| wgpu::ComputePassTimestampWrites {
            query_set,
            beginning_of_pass_write_index: starts.then_some(0),
            end_of_pass_write_index: stops.then_some(1),
        });
        self.encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes })
    }

    /// Times commands that are outside any pass.
    pub fn timed(&mut self, record: impl FnOnce(&mut CommandEncoder)) {
        if self.clock.is_some() {
            self.pass(true, false);
        }
        record(self.encoder);
        if self.clock.is_some() {
            self.pass(false, true);
        }
    }
}

impl Gpu {
    /// Waits for all the work so far, and proves that it ran.
    pub fn finish(&mut self) -> Result<(), Trouble> {
        if self.markers.unsettled() == 0 {
            return self.context.check();
        }
        let context = self.context.clone();
        let reader = &mut self.rig()?.log_reader;
        reader.hand_over(&context)?;
        let buffer = reader.buffer();
        let index = self.submit_now(Extras { log_to: Some((&buffer, 0)), ..Extras::default() }, |_| {})?;
        let reader = &mut self.rig()?.log_reader;
        reader.recall(&context, Some(index))?;
        let log = reader.read(&context)?;
        self.settle(&log, self.markers.last())
    }

    pub(super) fn submit(
        &mut self,
        extras: Extras,
        record: impl FnOnce(&mut Recording),
    ) -> Result<SubmissionIndex, Trouble> {
        // The log must be read before it wraps, and reading it takes the last entry.
        if self.markers.unsettled() >= LOG_ENTRIES - 1 {
            self.finish()?;
        }
        self.submit_now(extras, record)
    }

    /// Believes the work up to a submission only if the log that it left shows all of it.
    pub(super) fn settle(&mut self, log: &[u8], through: u64) -> Result<(), Trouble> {
        if self.faults.take_unfinished() {
            self.write_off();
        }
        let ticks = self.markers.settle(log, through).inspect_err(|_| self.write_off())?;
        // Some drivers offer timestamps and always give 0.
        if ticks > 0 {
            let nanoseconds = ticks as f64 * f64::from(self.context.queue.get_timestamp_period());
            *self.stats.kernel_seconds.get_or_insert(0.0) += nanoseconds * 1e-9;
        }
        Ok(())
    }

    pub(super) fn set_budget(&mut self, budget: u64) {
        if dispatches_per_submission(budget) != dispatches_per_submission(self.budget) {
            self.drop_parameters();
        }
        self.budget = budget;
    }

    /// The log stays, since it may hold markers that have yet to be checked.
    pub(super) fn drop_parameters(&mut self) {
        if let Some(rig) = &mut self.rig {
            rig.parameters = None;
        }
    }

    fn write_off(&mut self) {
        self.markers.write_off();
        self.forget_tables();
    }

    fn submit_now(
        &mut self,
        extras: Extras,
        record: impl FnOnce(&mut Recording),
    ) -> Result<SubmissionIndex, Trouble> {
        self.fault_point()?;
        self.prepare_parameters()?;
        let Some(Rig { log, clock, parameters: Some(Parameters { uniforms, carriers }), .. }) = &mut self.rig
        else {
            unreachable!("the rig was just prepared");
        };
        let (context, clock) = (&self.context, clock.as_ref().filter(|_| extras.timed));
        let (serial, dropped) = (self.markers.issue(clock.is_some()), self.faults.take_unfinished());
        let carrier = &mut carriers[(serial % IN_FLIGHT) as usize];
        let parameters: &[u8] = bytemuck::cast_slice(extras.parameters);
        let commands = |carried: &wgpu::Buffer| {
            let mut encoder = context.device.create_command_encoder(&Default::default());
            if !parameters.is_empty() {
                encoder.copy_buffer_to_buffer(
                    carried,
                    PARAMETERS_START,
                    &uniforms.buffer,
                    0,
                    parameters.len() as u64,
                );
            }
            record(&mut Recording {
                encoder: &mut encoder,
                uniforms: &uniforms.buffer,
                clock: clock.map(|it| &it.0),
            });
            if let Some((queries, resolved)) = clock {
                encoder.resolve_query_set(queries, 0..2, &resolved.buffer, 0);
                encoder.copy_buffer_to_buffer(
                    &resolved.buffer,
                    0,
                    &log.buffer,
                    timestamps_offset(serial),
                    16,
                );
            }
            encoder.copy_buffer_to_buffer(carried, 0, &log.buffer, marker_offset(serial), 4);
            if let Some((reader, offset)) = extras.log_to {
                encoder.copy_buffer_to_buffer(&log.buffer, 0, reader, offset, LOG_BYTES);
            }
            encoder.finish()
        };
        let send = || {
            carrier.write(context, |view| {
                view.slice(..4).copy_from_slice(&(serial as u32).to_le_bytes());
                view.slice(PARAMETERS_START as usize..).slice(..parameters.len()).copy_from_slice(parameters);
            })?;
            let commands = context.guard(|| Ok(commands(&carrier.buffer())))?;
            let index = context.guard(|| Ok(context.queue.submit((!dropped).then_some(commands))))?;
            let index = index.ok_or_else(|| Trouble::Failed("the GPU took no more work".into()))?;
            carrier.recall(context, Some(index.clone()))?;
            Ok(index)
        };
        send().inspect_err(|_| self.write_off())
    }

    fn rig(&mut self) -> Result<&mut Rig, Trouble> {
        let rig = match self.rig.take() {
            Some(rig) => rig,
            None => Rig {
                log: self.create("log", LOG_BYTES, BufferUsages::COPY_SRC | BufferUsages::COPY_DST)?,
                log_reader: self.create_staging(LOG_BYTES, MapMode::Read)?,
                clock: self.markers.timestamps.then(|| self.create_clock()).transpose()?,
                parameters: None,
            },
        };
        Ok(self.rig.insert(rig))
    }

    fn create_clock(&mut self) -> Result<(wgpu::QuerySet, Allocation), Trouble> {
        let descriptor = wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: 2 };
        let queries = self.context.guard(|| Ok(self.context.device.create_query_set(&descriptor)))?;
        Ok((queries, self.create("timestamps", 16, BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC)?))
    }

    fn prepare_parameters(&mut self) -> Result<(), Trouble> {
        if self.rig()?.parameters.is_none() {
            let bytes = dispatches_per_submission(self.budget) * PARAMETER_BYTES;
            let uniforms =
                self.create("parameters", bytes, BufferUsages::UNIFORM | BufferUsages::COPY_DST)?;
            let carriers =
                (0..IN_FLIGHT).map(|_| self.create_staging(PARAMETERS_START + bytes, MapMode::Write));
            let carriers = carriers.collect::<Result<_, _>>()?;
            self.rig()?.parameters = Some(Parameters { uniforms, carriers });
        }
        Ok(())
    }
}
