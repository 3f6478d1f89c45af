//! Stands in for an open GPU in a build that has none. The type has no values, so none of this can be called.

use super::Stream;
use super::recovery::GpuError;
use crate::plan::cost::GpuKind;
use crate::plan::place::GpuLimits;
use crate::plan::route::Route;
use crate::progress::Meter;
use crate::{Adapter, Stats};

pub enum NoGpu {}

impl NoGpu {
    pub fn adapter(&self) -> Adapter {
        match *self {}
    }

    pub fn give_up(&self, _: &str) {
        match *self {}
    }

    pub fn has_failed(&self) -> bool {
        match *self {}
    }

    pub fn limits(&self) -> GpuLimits {
        match *self {}
    }

    pub fn utmost_budget(&self) -> u64 {
        match *self {}
    }

    pub fn kind(&self) -> GpuKind {
        match *self {}
    }

    pub async fn wait_until_idle(&self) {
        match *self {}
    }

    pub async fn fault_has_struck(&self) -> bool {
        match *self {}
    }

    pub async fn probe(&self, _: &Route, _: &Meter<'_>, _: &mut Stats) -> Result<Option<String>, GpuError> {
        match *self {}
    }

    pub async fn stream(&self, _: &mut Stream<'_, '_>, _: &Meter<'_>, _: &mut Stats) -> Result<(), GpuError> {
        match *self {}
    }
}
