//! The one way in which a native call waits for its work.
//!
//! All that lies between a plan and its result is `async`, since a browser may never block. A native call runs that
//! same code to its end on the caller's own thread.

use std::pin::pin;
use std::task::{Context, Poll, Waker};

/// Runs a future to its end.
#[inline]
pub fn block_on<F: Future>(future: F) -> F::Output {
    let mut future = pin!(future);
    // pollster allocates a waker, which a small job on the CPU would notice and never use.
    match future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(output) => output,
        Poll::Pending => pollster::block_on(future),
    }
}

/// Takes a future as far as it can go without waiting.
#[cfg(feature = "gpu")]
pub fn poll_once<F: Future + Unpin>(future: &mut F) -> Poll<F::Output> {
    pin!(future).poll(&mut Context::from_waker(Waker::noop()))
}
