//! An engine's GPU in a build that has none.

use super::{Engine, Options};
use crate::plan::cost::GpuKind;
use crate::plan::place::GpuLimits;
use crate::plan::route::Route;
use crate::progress::Meter;
use crate::schedule::{GpuError, Offload, Stream};
use crate::{Adapter, Error, Result, Stats};

#[derive(Default)]
pub struct Slot(());

pub enum NoGpu {}

pub fn adapters(_: &Options) -> Vec<Adapter> {
    Vec::new()
}

impl Slot {
    pub fn get(&self) -> Option<&NoGpu> {
        None
    }

    pub fn lacks_hardware(&self) -> bool {
        true
    }
}

impl Engine {
    pub(super) fn open_gpu(&self, _: bool, _: &mut Stats) -> Result<&NoGpu> {
        Err(Error::Gpu("this build has no GPU support; build kronvolve with its `gpu` feature".into()))
    }
}

impl NoGpu {
    pub fn adapter(&self) -> Adapter {
        match *self {}
    }

    pub fn has_failed(&self) -> bool {
        match *self {}
    }

    pub fn limits(&self) -> GpuLimits {
        match *self {}
    }

    pub fn kind(&self) -> GpuKind {
        match *self {}
    }

    pub fn wait_until_idle(&self) {
        match *self {}
    }

    pub fn fault_has_struck(&self) -> bool {
        match *self {}
    }
}

impl Offload for NoGpu {
    fn probe(&self, _: &Route, _: &Meter, _: &mut Stats) -> Result<Option<String>, GpuError> {
        match *self {}
    }

    fn stream(&self, _: &mut Stream, _: &Meter, _: &mut Stats) -> Result<(), GpuError> {
        match *self {}
    }
}
