//! Both of Linux's backends, whichever the rest of the suite takes.

use kronvolve::internals::Tuning;
use kronvolve::internals::reference::Case;
use kronvolve::internals::reference::Task::Convolve;
use kronvolve::{Op, Schedule};

use crate::common::{assert_agree, prime};
use crate::harness::{Gpu, INSTALL, options, tuning};

fn on(backend: &'static str, schedule: Schedule) -> Gpu {
    let options = options(Tuning { backend: Some(backend), ..tuning() }).schedule(schedule);
    let gpu = Gpu::new(&format!("{backend}, {schedule:?}"), options);
    let (adapter, _) = gpu.measure(|engine| engine.adapter().unwrap());
    assert!(adapter.backend.to_lowercase().contains(backend), "{} is not {backend}", adapter.backend);
    gpu
}

#[test]
fn vulkan_runs_under_the_validation_layer() {
    let gpu = on("vulkan", Schedule::Fused);
    gpu.stats(&Case::new(Convolve(Op::Xor), prime(), 1 << 13));
    assert!(gpu.measure(|engine| engine.adapter().unwrap()).0.float64, "the tests of f64 need it: {INSTALL}");
    let libraries = std::fs::read_to_string("/proc/self/maps").unwrap();
    assert!(
        libraries.contains("libVkLayer_khronos_validation"),
        "the validation layer did not load: {INSTALL}"
    );
}

#[test]
fn products_agree_on_opengl() {
    let cases = [Op::Xor, Op::Subset, Op::Poly].map(|op| Case::new(Convolve(op), prime(), 1 << 13));
    assert_agree(&[&on("gl", Schedule::Fused), &on("gl", Schedule::PerStage)], cases);
}
