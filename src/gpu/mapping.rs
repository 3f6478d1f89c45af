//! A request for the host's turn with a buffer.

use futures_intrusive::channel::shared::{OneshotReceiver, oneshot_channel};
use wgpu::{BufferAsyncError, MapMode};

use super::Trouble;
use super::context::{Context, Submitted};

pub(super) struct Mapping {
    answer: OneshotReceiver<Result<(), BufferAsyncError>>,
    buffer: wgpu::Buffer,
    after: Submitted,
}

impl Mapping {
    /// `after` covers the last submission that uses the buffer.
    pub fn request(
        context: &Context,
        buffer: &wgpu::Buffer,
        mode: MapMode,
        after: Submitted,
    ) -> Result<Self, Trouble> {
        let (sender, answer) = oneshot_channel();
        context.guard(|| {
            // Nobody is listening if the buffer has been dropped meanwhile.
            buffer.map_async(mode, .., move |result| drop(sender.send(result)));
            Ok(Self { answer, buffer: buffer.clone(), after })
        })
    }

    pub async fn wait(self, context: &Context) -> Result<(), Trouble> {
        if let Err(trouble) = context.wait(self.after).await {
            if !matches!(trouble, Trouble::Failed(_)) {
                // This withdraws the request, so that the next job finds the buffer unmapped.
                unmap(context, &self.buffer)?;
            }
            return Err(trouble);
        }
        // The callback has run by now, unless another thread that polls the device is about to run it.
        let answer = self.answer.receive().await;
        answer.ok_or_else(|| unmappable("the request was dropped"))?.map_err(unmappable)
    }
}

pub(super) fn unmap(context: &Context, buffer: &wgpu::Buffer) -> Result<(), Trouble> {
    context.guard(|| {
        buffer.unmap();
        Ok(())
    })
}

pub(super) fn unmappable(why: impl std::fmt::Display) -> Trouble {
    Trouble::Failed(format!("its memory could not be reached, so it may have been lost: {why}"))
}
