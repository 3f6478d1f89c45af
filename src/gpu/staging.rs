//! A buffer that the host and the GPU take turns with.

use wgpu::{BufferUsages, MapMode};

use super::context::{Context, Submitted};
use super::mapping::{Mapping, unmap, unmappable};
use super::store::{Allocation, starts_mapped};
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
    Mapping(Mapping),
    Mapped,
}

impl Gpu {
    pub(super) fn create_staging(&mut self, bytes: u64, mode: MapMode) -> Result<Staging, Trouble> {
        let usage = match mode {
            MapMode::Write => BufferUsages::MAP_WRITE | BufferUsages::COPY_SRC,
            MapMode::Read => BufferUsages::MAP_READ | BufferUsages::COPY_DST,
        };
        let state = if starts_mapped(usage) { Turn::Mapped } else { Turn::Unmapped };
        Ok(Staging { allocation: self.create("staging", bytes, usage)?, mode, state })
    }
}

impl Staging {
    pub fn buffer(&self) -> wgpu::Buffer {
        self.allocation.buffer.clone()
    }

    /// Asks for the buffer back after the submission that uses it.
    pub fn recall(&mut self, context: &Context, after: Submitted) -> Result<(), Trouble> {
        self.state = Turn::Mapping(Mapping::request(context, &self.allocation.buffer, self.mode, after)?);
        Ok(())
    }

    /// Lets the host write, and gives the buffer to the GPU.
    pub async fn write<T>(
        &mut self,
        context: &Context,
        write: impl FnOnce(&mut wgpu::BufferViewMut) -> T,
    ) -> Result<T, Trouble> {
        self.await_turn(context).await?;
        let view = context.guard(|| self.allocation.buffer.get_mapped_range_mut(..).map_err(unmappable));
        let result = view.map(|mut view| write(&mut view));
        self.hand_over(context).await.and(result)
    }

    /// The bytes that the GPU wrote. The view must be dropped before [`Staging::hand_over`].
    pub async fn read(&mut self, context: &Context) -> Result<wgpu::BufferView, Trouble> {
        self.await_turn(context).await?;
        context.guard(|| self.allocation.buffer.get_mapped_range(..).map_err(unmappable))
    }

    /// Gives the buffer to the GPU, from whatever state an abandoned transfer left it in.
    pub async fn hand_over(&mut self, context: &Context) -> Result<(), Trouble> {
        if matches!(self.state, Turn::Unmapped) {
            return Ok(());
        }
        self.await_turn(context).await?;
        self.state = Turn::Unmapped;
        unmap(context, &self.allocation.buffer)
    }

    async fn await_turn(&mut self, context: &Context) -> Result<(), Trouble> {
        if matches!(self.state, Turn::Unmapped) {
            self.recall(context, Submitted::default())?;
        }
        if let Turn::Mapping(mapping) = std::mem::replace(&mut self.state, Turn::Unmapped) {
            mapping.wait(context).await?;
        }
        self.state = Turn::Mapped;
        Ok(())
    }
}
