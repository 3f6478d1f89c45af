//! The one way in which a blocking call waits for its work, and what stands in its place in a browser.
//!
//! All that lies between a plan and its result is `async`, since a browser may never block. A blocking call runs that
//! same code to its end on the caller's own thread. In a browser it is kept off the GPU, so it has nothing to wait for.

use std::cell::Cell;
use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};

/// Whether this build is for WebAssembly, which may also run in Node.
pub const IN_BROWSER: bool = cfg!(target_family = "wasm");

/// A future whose type is hidden. Any other is compiled again in each crate that awaits it, which for the path of a job
/// takes minutes.
pub type Compiled<'a, T> = Pin<Box<dyn Future<Output = T> + 'a>>;

thread_local! {
    /// In a browser: whether the innermost call on the stack is an awaitable one.
    static IS_AWAITED: Cell<bool> = const { Cell::new(false) };
}

/// Whether the call at hand is able to wait for a GPU.
#[cfg(feature = "gpu")]
pub fn can_wait() -> bool {
    !IN_BROWSER || IS_AWAITED.get()
}

/// Runs a future to its end.
#[inline]
pub fn block_on<F: Future>(future: F) -> F::Output {
    let mut future = pin!(future);
    // pollster allocates a waker, which a small job on the CPU would notice and never use.
    match marked(false, || future.as_mut().poll(&mut Context::from_waker(Waker::noop()))) {
        Poll::Ready(output) => output,
        Poll::Pending => pollster::block_on(future),
    }
}

/// Runs a future that a caller awaits, and so can wait for a GPU.
pub async fn awaited<F: Future>(future: F) -> F::Output {
    let mut future = pin!(future);
    std::future::poll_fn(|context| marked(true, || future.as_mut().poll(context))).await
}

#[inline]
fn marked<T>(is_awaited: bool, poll: impl FnOnce() -> T) -> T {
    if !IN_BROWSER {
        return poll();
    }
    let outer = IS_AWAITED.replace(is_awaited);
    let output = poll();
    IS_AWAITED.set(outer);
    output
}

/// Takes a future as far as it can go without waiting.
#[cfg(feature = "gpu")]
pub fn poll_once<F: Future + Unpin>(future: &mut F) -> Poll<F::Output> {
    pin!(future).poll(&mut Context::from_waker(Waker::noop()))
}
