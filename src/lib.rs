//! Exact transforms and convolutions over bitmasks and digit vectors, on the GPU and the CPU.
//!
//! ```
//! use kronvolve::{Engine, Modulus, Op};
//!
//! let engine = Engine::new();
//! let p = Modulus::new(998_244_353)?;
//!
//! // c[t] is the sum of a[i] * b[j] over all i ^ j = t.
//! assert_eq!(engine.convolve(Op::Xor, &[1u32, 2, 3, 4], &[5, 6, 7, 8], p)?, [70, 68, 62, 60]);
//!
//! // Sums over subsets, in place and in plain integers.
//! let mut values = [1i64, -2, 3, 4];
//! engine.transform(Op::Or, &mut values, Modulus::NONE)?;
//! assert_eq!(values, [1, -1, 4, 6]);
//! # Ok::<(), kronvolve::Error>(())
//! ```
//!
//! | to | see |
//! | --- | --- |
//! | choose how indices combine | [`Op`] |
//! | work on residues, integers or floats | [`Modulus`], [`Number`] |
//! | get integers of any size | [`Engine::run_exact`] |
//! | run powers, subset sums, set power series or batches | [`Job`], [`Engine::run`] |
//! | find the best choice, or add up probabilities | [`Job::semiring`], [`Engine::witnesses`] |
//! | take another order, scale or root | [`Job::order`], [`Job::norm`], [`Job::root`] |
//! | work down columns, or over an image | [`Job::along`] |
//! | work on truth tables as packed bits | [`Job::packed_transform`], [`Job::walsh`] |
//! | keep only the greatest entries of a result | [`Job::top`] |
//! | add, reduce or slice arrays between other jobs | [`Job::add`], [`Job::sum`], [`Job::maximum`], [`Job::slice`] |
//! | work without a copy | [`Engine::run_in_place`] |
//! | run one job many times, from any threads, with no large allocation | [`Prepared`] |
//! | work on arrays larger than RAM | [`Engine::run_files`] |
//! | spread a job over machines of your own | [`Moduli`] |
//! | choose the device, limit memory, follow progress | [`Options`] |
//! | see the method, the passes and the memory beforehand | [`Engine::plan`] |
//! | read and write text, `.npy` and raw files | [`io`] |
//! | run in a browser | [`Engine::run_async`] |
//! | keep arrays on the GPU, or use your own wgpu device | `Resident`, `interop` |
//!
//! The default features are `gpu` (wgpu) and `cli` (the `kronvolve` program). Without them the crate is a CPU
//! library with the same results.

#![warn(missing_docs)]

#[cfg(target_endian = "big")]
compile_error!("kronvolve keeps a wide entry as little-endian words, as GPUs and its files do");

mod algebra;
mod blocking;
mod cpu;
mod engine;
mod error;
mod exact;
mod fork;
#[cfg(feature = "gpu")]
mod gpu;
#[doc(hidden)]
pub mod internals;
pub mod io;
mod memory;
mod plan;
mod progress;
#[doc(hidden)]
pub mod reference;
mod report;
mod schedule;
mod setting;
mod tuning;

pub use algebra::{Matrix, Modulus, Number, Op, Semiring, Word};
pub use engine::{Call, Engine, Options, Prepared, Schedule};
#[cfg(feature = "gpu")]
pub use engine::{Resident, interop};
pub use error::{Error, Result};
pub use exact::{InputBounds, Integer, Integers, Moduli};
/// The integer of any size, from num-bigint 0.4.
#[doc(no_inline)]
pub use num_bigint::BigInt;
pub use plan::Plan;
pub use plan::conventions::{Norm, Order};
pub use plan::job::Job;
pub use plan::top::TopEntry;
pub use plan::witness::Witness;
pub use report::{Adapter, Device, Stats};
pub use setting::Setting;

/// Locks even after a caller's callback has panicked: nothing that a lock guards is left half changed.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

/// The programs in the manual are tests.
#[cfg(all(doctest, feature = "gpu"))]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/numbers.md")]
    struct Numbers;
    #[doc = include_str!("../docs/large-jobs.md")]
    struct LargeJobs;
    #[doc = include_str!("../docs/in-your-program.md")]
    struct InYourProgram;
}
