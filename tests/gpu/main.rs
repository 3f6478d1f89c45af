//! The library on a GPU, or on a software driver that stands in for one.
//!
//! `WGPU_BACKEND=gl` or `VK_ICD_FILENAMES` runs the suite on another driver.
#![cfg(feature = "gpu")]

#[path = "../common/mod.rs"]
mod common;

mod adapters;
mod answers;
mod arrays;
mod auto;
mod counts;
#[cfg(target_os = "linux")]
mod drivers;
mod edges;
mod faults;
mod harness;
mod numbers;
mod own_buffers;
mod probes;
mod resident;
mod resident_integers;
mod semirings;
mod splits;
