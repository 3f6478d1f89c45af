//! The calls that a browser needs, since nothing may block there. Those on resident arrays are in `resident/`.

use super::Engine;
use super::execute::Execution;
use super::in_memory::{InMemory, Inputs, Output};
use crate::blocking::{Compiled, IN_BROWSER, awaited};
use crate::{Adapter, Device, Job, Number, Result};

impl Engine {
    /// As [`run`](Engine::run), for a browser, where only an awaitable call can use the GPU. A blocking call there takes
    /// the CPU under [`Device::Auto`], and is an error under [`Device::Gpu`].
    ///
    /// Calls may overlap, and take turns at the GPU. Work on the CPU does not yield. If a call is dropped while it waits,
    /// the engine gives up its GPU, whose arrays may be half changed. To stop a job, use
    /// [`on_progress`](Engine::on_progress).
    ///
    /// It works on every other target too, but there it blocks while the GPU works, and its future is not `Send`. To avoid
    /// both, use `spawn`.
    ///
    /// ```
    /// # use kronvolve::{Engine, Job, Modulus, Op};
    /// # pollster::block_on(async {
    /// let job = Job::convolve(Op::Xor, Modulus::new(97)?);
    /// assert_eq!(Engine::new().run_async(&job, &[&[1u32, 2], &[3, 4]]).await?, [11, 10]);
    /// # Ok::<(), kronvolve::Error>(()) }).unwrap();
    /// ```
    pub async fn run_async<W: Number>(&self, job: &Job, inputs: &[&[W]]) -> Result<Vec<W>> {
        let mut result = Vec::new();
        let arrays = Inputs::kept(job, inputs)?.to(Output::New(W::NUMBER_TYPE, &mut result));
        self.in_memory_async(job, arrays).await.map(|()| result)
    }

    /// As [`adapter`](Engine::adapter), in the way of [`run_async`](Engine::run_async).
    pub async fn adapter_async(&self) -> Result<Adapter> {
        self.awaitable(Device::Gpu, async { self.adapter() }).await
    }

    #[inline(never)]
    fn in_memory_async<'a>(&'a self, job: &'a Job, mut arrays: InMemory<'a>) -> Compiled<'a, Result<()>> {
        let run =
            self.timed_async(async move |stats| Execution::new(self, stats).execute(job, &mut arrays).await);
        Box::pin(self.awaitable(self.shared.options.device, run))
    }

    /// Does the work of an awaitable call, which may use this device.
    pub(super) fn awaitable<T>(
        &self,
        device: Device,
        work: impl Future<Output = T>,
    ) -> impl Future<Output = T> {
        // Unboxed, it is nested so deeply that a caller's own future could pass the compiler's recursion limit.
        let work = Box::pin(work);
        async move {
            if IN_BROWSER && device != Device::Cpu {
                self.open_ahead(device == Device::Gpu).await;
            }
            let unfinished = Unfinished(self);
            let output = awaited(work).await;
            std::mem::forget(unfinished);
            output
        }
    }
}

/// Gives up an engine's GPU if a call is dropped before its end.
struct Unfinished<'a>(&'a Engine);

impl Drop for Unfinished<'_> {
    fn drop(&mut self) {
        if let Some(gpu) = self.0.state().gpu.get().filter(|_| !std::thread::panicking()) {
            gpu.give_up("an earlier call was dropped before it had finished");
        }
    }
}

#[cfg(all(test, feature = "gpu"))]
mod tests {
    use super::*;
    use crate::blocking::{block_on, poll_once};
    use crate::{Modulus, Op, Stats};

    #[test]
    fn a_call_waits_for_its_turn_and_one_that_is_dropped_leaves_no_array_to_misread() {
        let (engine, job) = (Engine::new(), Job::transform(Op::Or, Modulus::new(97).unwrap()));
        let mut array = block_on(engine.upload_async(&[1u32, 2])).unwrap();
        for is_dropped in [false, true] {
            let (gpu, mut stats) = (engine.state().gpu.get().unwrap(), Stats::default());
            let mut other_job =
                Box::pin(gpu.attempt::<()>(&mut stats, async |_| std::future::pending().await));
            assert!(poll_once(&mut other_job).is_pending());
            let mut call = Box::pin(engine.run_resident_in_place_async(&job, &mut array, None));
            assert!(poll_once(&mut call).is_pending());
            drop(other_job);
            if is_dropped {
                drop(call);
                assert!(array.download().unwrap_err().to_string().contains("was dropped"));
            } else {
                block_on(call).unwrap();
                assert_eq!(array.download().unwrap(), [1, 3]);
                assert!(engine.stats().dispatches > 0);
            }
        }
    }
}
