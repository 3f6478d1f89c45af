//! An engine's GPU in a build that has none.

use std::convert::Infallible;
use std::marker::PhantomData;

use super::{Engine, Options};
use crate::plan::on_gpu::GpuLimits;
use crate::schedule::Offload;
use crate::{Adapter, Error, Result, Stats};

#[derive(Default)]
pub struct Slot(());

pub struct OpenGpu<'a>(Infallible, PhantomData<&'a ()>);

pub fn adapters(_: &Options) -> Vec<Adapter> {
    Vec::new()
}

impl Slot {
    pub fn is_open(&self) -> bool {
        false
    }

    pub fn operations(&self) -> u64 {
        0
    }
}

impl Engine {
    pub(super) fn open_gpu(&self, _: bool, _: &mut Stats) -> Result<OpenGpu<'_>> {
        Err(Error::Gpu("this build has no GPU support; build kronvolve with its `gpu` feature".into()))
    }
}

impl OpenGpu<'_> {
    pub fn adapter(&self) -> Adapter {
        match self.0 {}
    }

    pub fn has_failed(&self) -> bool {
        match self.0 {}
    }

    pub fn limits(&self, _: &Options) -> GpuLimits {
        match self.0 {}
    }

    pub fn offload(&mut self) -> &mut dyn Offload {
        match self.0 {}
    }

    pub fn take_stats(&mut self) -> Stats {
        match self.0 {}
    }
}
