//! What `wait.rs` does, through a browser's promises.

use futures_intrusive::channel::shared::oneshot_channel;

use super::Trouble;
use super::context::{Context, Submitted};

impl Context {
    /// WebGPU does not number submissions, so this gives 0. All that matters is that it is `Some`.
    pub fn submit_finished(&self, commands: wgpu::CommandBuffer) -> Result<Submitted, Trouble> {
        self.guard(|| Ok(self.queue.submit([commands])))?;
        Ok(Submitted(Some(0)))
    }

    /// For `None`, it waits until the GPU has done all work so far. Only the mapping of a buffer passes `Some`, and needs no
    /// wait here, since the browser maps a buffer only once its work is done.
    pub async fn wait(&self, until: Submitted) -> Result<(), Trouble> {
        self.check()?;
        if until.0.is_none() {
            let (sender, done) = oneshot_channel();
            self.queue.on_submitted_work_done(move || drop(sender.send(())));
            done.receive().await;
        }
        let error = self.late_errors.first().await;
        self.check()?;
        error.map_or(Ok(()), |error| Err(error.into()))
    }

    /// A browser finishes or abandons the work that is left, and nothing need wait for that.
    pub fn close(&self) {}
}
