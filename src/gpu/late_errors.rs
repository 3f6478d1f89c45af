//! Errors that wgpu reports only some time after the call that caused them.
//!
//! Native wgpu knows the outcome of a call as it returns. A browser checks calls in another process, and answers later.

use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::Poll;

use crate::blocking::poll_once;

type Report = Pin<Box<dyn Future<Output = Option<wgpu::Error>> + Send>>;

/// The error scopes that have yet to be answered, oldest first. Clones share them.
#[derive(Clone, Default)]
pub(super) struct LateErrors(Arc<Mutex<Vec<Report>>>);

impl LateErrors {
    /// The error of a scope if that is known already. Otherwise the scope is kept for [`first`](Self::first).
    pub fn now_or_later(
        &self,
        report: impl Future<Output = Option<wgpu::Error>> + Send + 'static,
    ) -> Option<wgpu::Error> {
        let mut report: Report = Box::pin(report);
        let Poll::Ready(error) = poll_once(&mut report) else {
            crate::lock(&self.0).push(report);
            return None;
        };
        error
    }

    /// Awaits the scopes that were kept. The first error among them is the cause of any others.
    pub async fn first(&self) -> Option<wgpu::Error> {
        let reports = std::mem::take(&mut *crate::lock(&self.0));
        for report in reports {
            if let Some(error) = report.await {
                return Some(error);
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use futures_intrusive::channel::shared::oneshot_channel;

    use super::*;
    use crate::blocking::block_on;

    #[test]
    fn an_error_that_comes_late_is_reported_once_by_the_next_wait() {
        let (errors, (sender, receiver)) = (LateErrors::default(), oneshot_channel());
        assert!(errors.now_or_later(async move { receiver.receive().await }).is_none());
        let answer = move || drop(sender.send(wgpu::Error::OutOfMemory { source: "full".into() }));
        let mut waiting = Box::pin(errors.first());
        assert!(poll_once(&mut waiting).is_pending());
        std::thread::spawn(answer);
        assert!(matches!(block_on(waiting), Some(wgpu::Error::OutOfMemory { .. })));
        assert!(block_on(errors.first()).is_none());
    }
}
