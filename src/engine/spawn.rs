//! The awaitable form of an engine's calls.

use futures_intrusive::channel::shared::oneshot_channel;

use crate::{Engine, Error, Result};

impl Engine {
    /// The awaitable form of any calls: starts them on a thread of their own, and completes with their result.
    /// It works under every executor. A browser has no threads, so there it is an error: use [`run_async`](Engine::run_async).
    ///
    /// ```
    /// use kronvolve::{Engine, Modulus, Op};
    ///
    /// let product = Engine::new().spawn(|engine| engine.convolve(Op::Xor, &[1u32, 2], &[3, 4], Modulus::new(97)?));
    /// assert_eq!(pollster::block_on(product)?, [11, 10]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn spawn<T, F>(&self, work: F) -> impl Future<Output = Result<T>> + Send + use<T, F>
    where
        T: Send + 'static,
        F: FnOnce(&Engine) -> Result<T> + Send + 'static,
    {
        let (engine, (sender, receiver)) = (self.clone(), oneshot_channel());
        let thread = std::thread::Builder::new().spawn(move || drop(sender.send(work(&engine))));
        async move {
            let thread = thread.map_err(Error::no_thread)?;
            match receiver.receive().await {
                Some(result) => result,
                // The sender went unused, so the caller's closure panicked.
                None => thread
                    .join()
                    .map_or_else(|panic| std::panic::resume_unwind(panic), |()| Err(Error::Cancelled)),
            }
        }
    }
}
