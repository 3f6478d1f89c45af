//! Which adapter is opened, and what is known of it.

use super::open;
use crate::gpu::adapter::by_preference;
use crate::gpu::{Wanted, adapters, default_budget, trusts_timestamps};
use crate::plan::cost::GpuKind;
use crate::report::Adapter;
use crate::tuning::Tuning;

fn adapter(name: &str, backend: &str, kind: &str) -> Adapter {
    Adapter {
        name: name.into(),
        backend: backend.into(),
        driver: String::new(),
        kind: kind.into(),
        software: kind == "software",
        preferred: false,
        max_binding_bytes: 0,
        max_buffer_bytes: 0,
        workgroup_bytes: 0,
        int64: false,
        float64: false,
        timestamps: true,
    }
}

#[test]
fn adapters_are_tried_from_the_best_and_named_by_number_or_text() {
    let listed = [
        adapter("llvmpipe", "vulkan", "software"),
        adapter("Radeon 780M", "vulkan", "integrated"),
        adapter("GeForce RTX 4090", "vulkan", "discrete"),
        adapter("GeForce RTX 4090/PCIe", "gl", "other"),
    ];
    assert_eq!(by_preference(&listed, None), [2, 1, 3, 0]);
    let cases: [(&str, &[usize]); 6] =
        [("0", &[0]), ("4090", &[2, 3]), ("RADEON", &[1]), ("vulkan", &[2, 1, 0]), ("4", &[]), ("arc", &[])];
    for (name, numbers) in cases {
        assert_eq!(by_preference(&listed, Some(name)), numbers, "{name}");
    }
}

#[test]
fn threads_that_open_at_once_all_get_the_preferred_adapter() {
    let listed = adapters(Wanted { name: None, quiet: false, tuning: &Tuning::default() });
    let preferred: Vec<_> =
        listed.iter().filter(|it| it.preferred).map(|it| (&it.name, &it.backend)).collect();
    let threads = [0; 3].map(|_| std::thread::spawn(|| open(Tuning::default())));
    for adapter in threads.map(|thread| thread.join().unwrap().adapter()) {
        assert_eq!(preferred, [(&adapter.name, &adapter.backend)]);
    }
}

#[test]
fn with_no_adapter_the_error_says_what_to_install() {
    let wanted =
        Wanted { name: None, quiet: false, tuning: &Tuning { backend: Some("noop"), ..Tuning::default() } };
    assert!(crate::gpu::open(wanted, true).gpu.is_err_and(|why| why.contains("mesa-vulkan-drivers")));
}

#[cfg(target_os = "linux")]
#[test]
fn vulkan_tells_its_free_memory_and_the_budget_follows_it() {
    let gpu =
        open(Tuning { backend: Some("vulkan"), claimed_kind: Some(GpuKind::Discrete), ..Tuning::default() });
    let free = crate::gpu::heap::free_memory(&gpu.context.device, None).unwrap().local;
    assert!(free >= gpu.binding_bytes().min(1 << 28), "{free}");
    assert!((free / 2..free).contains(&gpu.memory()), "{} of {free}", gpu.memory());
}

#[test]
fn a_budget_leaves_room_for_the_driver_and_for_the_host() {
    assert_eq!(default_budget(Some(24 << 30), GpuKind::Discrete), 21 << 30);
    assert_eq!(default_budget(None, GpuKind::Other), 2 << 30);
    assert!(default_budget(Some(1 << 60), GpuKind::Integrated) < 1 << 50);
}

#[test]
fn timestamps_are_not_trusted_on_metal() {
    let trusted =
        [wgpu::Backend::Metal, wgpu::Backend::Vulkan].map(|it| trusts_timestamps(it, &adapter("", "", "")));
    assert_eq!(trusted, [false, true]);
}
