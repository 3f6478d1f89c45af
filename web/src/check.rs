//! The cases of `kronvolve check`, for the package's tests. They include the jobs that only Rust callers have.

use std::collections::HashSet;
use std::mem::discriminant;

use kronvolve::internals::reference::{Case, Task, checked_cases};
use kronvolve::internals::{NumberType, Tuning};
use kronvolve::{Device, Engine, Options};
use wasm_bindgen::prelude::*;

use crate::engine::DEVICES;
use crate::request::chosen;

/// Gives a line for each case, which begins with `ok` if it agreed with the reference and ran on this device.
///
/// All the cases together reach every kernel. A software adapter takes seconds to compile each, so unless `runs_all` is
/// set, only one case of each kind of job runs.
#[wasm_bindgen]
pub async fn check(device: &str, runs_all: bool) -> Result<Vec<String>, JsError> {
    let device = chosen("device", device, &DEVICES)?;
    let tuning = Tuning { strict_probes: runs_all, ..Tuning::default() };
    let engine = Engine::with_options(Options::new().device(device).tuning(tuning));
    let (mut lines, mut kinds) = (Vec::new(), HashSet::new());
    let cases = checked_cases().filter(|case| device == Device::Cpu || case.plain != Some(NumberType::F64));
    for case in cases.filter(|case| kinds.insert(kind_of(case)) || runs_all) {
        let found = case.run_async(&engine).await;
        let has_dispatched = engine.take_stats().dispatches > 0;
        lines.push(match case.difference(&found, case.expected().as_deref()) {
            Some(difference) => format!("FAILED {case}: {difference}"),
            None if found.is_ok() && has_dispatched != (device == Device::Gpu) => {
                format!("FAILED {case}: it ran elsewhere")
            }
            None => format!("ok {case}"),
        });
    }
    Ok(lines)
}

fn kind_of(case: &Case) -> impl Eq + std::hash::Hash + use<> {
    let op = if let Task::Convolve(op) = &case.task { Some(discriminant(op)) } else { None };
    (discriminant(&case.task), op, case.conventions.semiring.is_some(), case.top.is_some())
}
