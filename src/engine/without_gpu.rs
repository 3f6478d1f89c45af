//! An engine's GPU in a build that has none.

use super::{Engine, Options};
use crate::schedule::SharedGpu;
use crate::{Adapter, Error, Result, Stats};

#[derive(Default)]
pub struct Slot(());

impl Slot {
    pub fn adapters(&self, _: &Options) -> Vec<Adapter> {
        Vec::new()
    }

    pub fn get(&self) -> Option<&SharedGpu> {
        None
    }

    pub fn lacks_hardware(&self) -> bool {
        true
    }
}

impl Engine {
    pub(super) async fn open_ahead(&self, _: bool) {}

    pub(super) fn open_gpu(&self, _: bool, _: &mut Stats) -> Result<&SharedGpu> {
        Err(Error::Gpu("this build has no GPU support; build kronvolve with its `gpu` feature".into()))
    }
}
