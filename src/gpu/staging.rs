//! A buffer that the host and the GPU take turns with.

use futures_intrusive::channel::shared::{OneshotReceiver, oneshot_channel};
use wgpu::{BufferAsyncError, BufferUsages, MapMode, SubmissionIndex};

use super::context::Context;
use super::store::Allocation;
use super::{Gpu, Trouble};

pub(super) struct Staging {
    allocation: Allocation,
    mode: MapMode,
    state: Turn,
}

enum Turn {
    /// The GPU's turn.
    Unmapped,
    /// The host's turn comes when this submission is over.
    Mapping(OneshotReceiver<Result<(), BufferAsyncError>>, Option<SubmissionIndex>),
    Mapped,
}

impl Gpu {
    pub(super) fn create_staging(&mut self, bytes: u64, mode: MapMode) -> Result<Staging, Trouble> {
        let (usage, state) = match mode {
            MapMode::Write => (BufferUsages::MAP_WRITE | BufferUsages::COPY_SRC, Turn::Mapped),
            MapMode::Read => (BufferUsages::MAP_READ | BufferUsages::COPY_DST, Turn::Unmapped),
        };
        Ok(Staging { allocation: self.create("staging", bytes, usage)?, mode, state })
    }
}

impl Staging {
    pub fn buffer(&self) -> wgpu::Buffer {
        self.allocation.buffer.clone()
    }

    /// Asks for the buffer back after the submission that uses it.
    pub fn recall(&mut self, context: &Context, after: Option<SubmissionIndex>) -> Result<(), Trouble> {
        let (sender, receiver) = oneshot_channel();
        context.guard(|| {
            // Nobody is listening if the buffer has been dropped meanwhile.
            self.allocation.buffer.map_async(self.mode, .., move |result| drop(sender.send(result)));
            Ok(())
        })?;
        self.state = Turn::Mapping(receiver, after);
        Ok(())
    }

    /// Lets the host write, and gives the buffer to the GPU.
    pub fn write<T>(
        &mut self,
        context: &Context,
        write: impl FnOnce(&mut wgpu::BufferViewMut) -> T,
    ) -> Result<T, Trouble> {
        self.await_turn(context)?;
        let view = context.guard(|| self.allocation.buffer.get_mapped_range_mut(..).map_err(unmappable));
        let result = view.map(|mut view| write(&mut view));
        self.hand_over(context).and(result)
    }

    /// The bytes that the GPU wrote. The view must be dropped before [`Staging::hand_over`].
    pub fn read(&mut self, context: &Context) -> Result<wgpu::BufferView, Trouble> {
        self.await_turn(context)?;
        context.guard(|| self.allocation.buffer.get_mapped_range(..).map_err(unmappable))
    }

    /// Gives the buffer to the GPU, from whatever state an abandoned transfer left it in.
    pub fn hand_over(&mut self, context: &Context) -> Result<(), Trouble> {
        if matches!(self.state, Turn::Unmapped) {
            return Ok(());
        }
        self.await_turn(context)?;
        self.state = Turn::Unmapped;
        context.guard(|| {
            self.allocation.buffer.unmap();
            Ok(())
        })
    }

    fn await_turn(&mut self, context: &Context) -> Result<(), Trouble> {
        if matches!(self.state, Turn::Unmapped) {
            self.recall(context, None)?;
        }
        if let Turn::Mapping(receiver, after) = std::mem::replace(&mut self.state, Turn::Unmapped) {
            context.wait(after)?;
            // The callback has run by now, unless another thread that polls the device is about to run it.
            match pollster::block_on(receiver.receive()) {
                Some(result) => result.map_err(unmappable)?,
                None => return Err(unmappable("the request was dropped")),
            }
        }
        self.state = Turn::Mapped;
        Ok(())
    }
}

fn unmappable(why: impl std::fmt::Display) -> Trouble {
    Trouble::Failed(format!("the GPU's memory could not be reached, so it may have been lost: {why}"))
}
