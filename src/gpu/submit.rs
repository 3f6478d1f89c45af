//! Submissions: few in flight, and each with its marker.
//!
//! wgpu gives a compute pass a native command buffer of its own, and the copies before it and after it two more. A
//! driver may lose any one of them. So copies carry their marker as one more copy, and a pass as one more dispatch.

use wgpu::{BindingResource, BufferUsages, CommandEncoder, ComputePass, MapMode};

use super::context::Submitted;
use super::layouts::range;
use super::markers::{marker, marker_offset, timestamps_offset};
use super::staging::Staging;
use super::store::{Allocation, STORAGE};
use super::{Gpu, Trouble};
use crate::plan::gpu::{IN_FLIGHT, LOG_BYTES, LOG_ENTRIES, PARAMETER_BYTES, dispatches_per_submission};
use crate::tuning::Fault;

/// A submission's marker and its slot in the log follow its parameters.
const MARKER_BYTES: u64 = 16;

/// The buffers that submissions need, which `plan::gpu::overhead` accounts for.
pub(super) struct SubmissionBuffers {
    log: Allocation,
    log_reader: Staging,
    clock: Option<(wgpu::QuerySet, Allocation)>,
    parameters: Option<Parameters>,
}

/// The buffers whose size follows the budget.
struct Parameters {
    uniforms: Allocation,
    /// Waiting for the oldest of these to come back is what limits the submissions in flight.
    carriers: Vec<Staging>,
}

/// A submission of copies.
pub(super) struct Copying<'a> {
    pub record: &'a dyn Fn(&mut CommandEncoder),
    /// Whether it counts as kernel time.
    pub timed: bool,
    /// Where to copy the log, last of all.
    pub log_to: Option<&'a wgpu::Buffer>,
}

/// A submission of one compute pass.
pub(super) struct Computing<'a> {
    /// Copied to the start of the uniform buffer first.
    pub parameters: &'a [u32],
    /// Gets the pass and the uniform buffer.
    pub record: &'a dyn Fn(&mut ComputePass, &wgpu::Buffer),
    /// What the last dispatch writes.
    pub result: BindingResource<'a>,
}

/// What a submission's commands are recorded with.
struct Recording<'a> {
    encoder: &'a mut CommandEncoder,
    serial: u64,
    /// The staging buffer with the parameters and the marker.
    carrier: &'a wgpu::Buffer,
    uniforms: &'a wgpu::Buffer,
    log: &'a wgpu::Buffer,
    clock: Option<&'a wgpu::QuerySet>,
}

impl Recording<'_> {
    /// A compute pass that starts the clock, stops it, or both.
    fn pass(&mut self, starts: bool, stops: bool) -> ComputePass<'_> {
        let timestamp_writes = self.clock.map(|query_set| wgpu::ComputePassTimestampWrites {
            query_set,
            beginning_of_pass_write_index: starts.then_some(0),
            end_of_pass_write_index: stops.then_some(1),
        });
        self.encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes })
    }
}

impl Gpu {
    /// Waits for all the work so far, and proves that it ran.
    pub async fn finish(&mut self) -> Result<(), Trouble> {
        if self.markers.unsettled() == 0 {
            return self.context.check();
        }
        let context = self.context.clone();
        let reader = &mut self.submission_buffers()?.log_reader;
        reader.hand_over(&context).await?;
        let buffer = reader.buffer();
        let submitted =
            self.submit_copies_now(Copying { record: &|_| {}, timed: false, log_to: Some(&buffer) }).await?;
        let reader = &mut self.submission_buffers()?.log_reader;
        reader.recall(&context, submitted)?;
        // Reading may have taken the log's last entry. If it is given up, another try would overwrite a marker.
        let log = reader.read(&context).await.inspect_err(|_| self.write_off())?;
        self.settle(&log, self.markers.last())
    }

    pub(super) async fn submit_copies(&mut self, copying: Copying<'_>) -> Result<Submitted, Trouble> {
        self.keep_room_in_log().await?;
        self.submit_copies_now(copying).await
    }

    pub(super) async fn submit_pass(&mut self, computing: Computing<'_>) -> Result<Submitted, Trouble> {
        self.keep_room_in_log().await?;
        let (layouts, faults) = (self.pipelines.layouts.clone(), self.context.faults.clone());
        let marker_pipeline = self.pipelines.marker(&self.context, &mut self.stats)?;
        let bytes = size_of_val(computing.parameters) as u64;
        self.submit(computing.parameters, true, |it| {
            let Recording { carrier, uniforms, log, .. } = *it;
            if !faults.strikes(Fault::DroppedParameters) {
                it.encoder.copy_buffer_to_buffer(carrier, 0, uniforms, 0, bytes + MARKER_BYTES);
            }
            if !faults.strikes(Fault::DroppedPass) {
                let (marker, markers) =
                    (range(uniforms, bytes, MARKER_BYTES), range(log, 0, 4 * LOG_ENTRIES));
                let mut pass = it.pass(true, true);
                (computing.record)(&mut pass, uniforms);
                pass.set_pipeline(&marker_pipeline);
                pass.set_bind_group(0, &layouts.bind_marker(marker, markers, computing.result), &[]);
                pass.dispatch_workgroups(1, 1, 1);
            }
            // If the next pass's parameters are lost, it finds zeros and does nothing. With these it could reach
            // outside its buffers.
            it.encoder.clear_buffer(uniforms, 0, Some(bytes + MARKER_BYTES));
        })
        .await
    }

    /// Believes the work up to a submission only if the log that it left shows all of it.
    pub(super) fn settle(&mut self, log: &[u8], through: u64) -> Result<(), Trouble> {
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
        if let Some(submission_buffers) = &mut self.submission_buffers {
            submission_buffers.parameters = None;
        }
    }

    fn write_off(&mut self) {
        self.markers.write_off();
        self.forget_tables();
    }

    /// The log must be read before it wraps, and reading it takes the last entry.
    async fn keep_room_in_log(&mut self) -> Result<(), Trouble> {
        if self.markers.unsettled() >= LOG_ENTRIES - 1 { self.finish().await } else { Ok(()) }
    }

    async fn submit_copies_now(&mut self, copying: Copying<'_>) -> Result<Submitted, Trouble> {
        let dropped = self.context.faults.strikes(Fault::DroppedCopies);
        self.submit(&[], copying.timed, |it| {
            if it.clock.is_some() {
                it.pass(true, false);
            }
            if !dropped {
                (copying.record)(it.encoder);
                it.encoder.copy_buffer_to_buffer(it.carrier, 0, it.log, marker_offset(it.serial), 4);
                if let Some(reader) = copying.log_to {
                    it.encoder.copy_buffer_to_buffer(it.log, 0, reader, 0, LOG_BYTES);
                }
            }
            if it.clock.is_some() {
                it.pass(false, true);
            }
        })
        .await
    }

    /// If it is `timed` and there is a clock, `record` must write both timestamps.
    async fn submit(
        &mut self,
        parameters: &[u32],
        timed: bool,
        record: impl FnOnce(&mut Recording),
    ) -> Result<Submitted, Trouble> {
        self.prepare_parameters()?;
        let Some(SubmissionBuffers {
            log, clock, parameters: Some(Parameters { uniforms, carriers }), ..
        }) = &mut self.submission_buffers
        else {
            unreachable!("the buffers were just prepared");
        };
        let (context, clock) = (&self.context, clock.as_ref().filter(|_| timed));
        let (serial, log, uniforms) = (self.markers.issue(clock.is_some()), &log.buffer, &uniforms.buffer);
        let staging = &mut carriers[(serial % IN_FLIGHT) as usize];
        let carrier = &staging.buffer();
        let commands = |encoder: &mut CommandEncoder| {
            record(&mut Recording { encoder, serial, carrier, uniforms, log, clock: clock.map(|it| &it.0) });
            if let Some((queries, resolved)) = clock {
                encoder.resolve_query_set(queries, 0..2, &resolved.buffer, 0);
                encoder.copy_buffer_to_buffer(&resolved.buffer, 0, log, timestamps_offset(serial), 16);
            }
        };
        let send = async {
            let words = [parameters, &[marker(serial), (serial % LOG_ENTRIES) as u32]].concat();
            staging
                .write(context, |view| {
                    view.slice(..4 * words.len()).copy_from_slice(bytemuck::cast_slice(&words))
                })
                .await?;
            let submitted = context.submit(commands)?;
            staging.recall(context, submitted)?;
            Ok(submitted)
        };
        send.await.inspect_err(|_| self.write_off())
    }

    fn submission_buffers(&mut self) -> Result<&mut SubmissionBuffers, Trouble> {
        let submission_buffers = match self.submission_buffers.take() {
            Some(submission_buffers) => submission_buffers,
            None => SubmissionBuffers {
                log: self.create("log", LOG_BYTES, STORAGE)?,
                log_reader: self.create_staging(LOG_BYTES, MapMode::Read)?,
                clock: self.markers.timestamps.then(|| self.create_clock()).transpose()?,
                parameters: None,
            },
        };
        Ok(self.submission_buffers.insert(submission_buffers))
    }

    fn create_clock(&mut self) -> Result<(wgpu::QuerySet, Allocation), Trouble> {
        let descriptor = wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: 2 };
        let queries = self.context.guard(|| Ok(self.context.device.create_query_set(&descriptor)))?;
        Ok((queries, self.create("timestamps", 16, BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC)?))
    }

    fn prepare_parameters(&mut self) -> Result<(), Trouble> {
        if self.submission_buffers()?.parameters.is_none() {
            let bytes = dispatches_per_submission(self.budget) * PARAMETER_BYTES + MARKER_BYTES;
            let uniforms =
                self.create("parameters", bytes, BufferUsages::UNIFORM | BufferUsages::COPY_DST)?;
            // wgpu would not zero what a copy is about to fill, and that copy may be lost.
            self.context.submit(|encoder| encoder.clear_buffer(&uniforms.buffer, 0, None))?;
            let carriers = (0..IN_FLIGHT).map(|_| self.create_staging(bytes, MapMode::Write));
            let carriers = carriers.collect::<Result<_, _>>()?;
            self.submission_buffers()?.parameters = Some(Parameters { uniforms, carriers });
        }
        Ok(())
    }
}
