//! How much memory a GPU has free. wgpu doesn't tell, so each backend is asked through its own API.

/// In bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct FreeMemory {
    /// For arrays that only the GPU reaches.
    pub local: u64,
    /// For those that the host can map too. Some drivers keep these to a small window.
    pub mappable: u64,
}

/// `None` for OpenGL, and for a caller's own DirectX device, which doesn't lead back to its adapter.
#[cfg_attr(not(windows), expect(unused_variables))]
pub(super) fn free_memory(device: &wgpu::Device, adapter: Option<&wgpu::Adapter>) -> Option<FreeMemory> {
    match device.adapter_info().backend {
        #[cfg(any(windows, target_os = "linux", target_os = "android", target_os = "freebsd"))]
        wgpu::Backend::Vulkan => on_vulkan(device),
        #[cfg(target_vendor = "apple")]
        wgpu::Backend::Metal => on_metal(device),
        #[cfg(windows)]
        wgpu::Backend::Dx12 => on_dx12(adapter?),
        _ => None,
    }
}

#[cfg(any(windows, target_os = "linux", target_os = "android", target_os = "freebsd"))]
fn on_vulkan(device: &wgpu::Device) -> Option<FreeMemory> {
    use ash::vk::{self, MemoryPropertyFlags as Flags};

    // SAFETY: the device is only asked questions, and nothing is destroyed.
    let device = unsafe { device.as_hal::<wgpu::hal::api::Vulkan>() }?;
    let (shared, physical) = (device.shared_instance(), device.raw_physical_device());
    // SAFETY: the physical device is this instance's own.
    let (memory, properties) = unsafe {
        let instance = shared.raw_instance();
        (
            instance.get_physical_device_memory_properties(physical),
            instance.get_physical_device_properties(physical),
        )
    };
    let mut free = memory.memory_heaps.map(|heap| heap.size);
    if shared.instance_api_version().min(properties.api_version) >= vk::API_VERSION_1_1
        && device.enabled_device_extensions().contains(&ash::ext::memory_budget::NAME)
    {
        let mut budget = vk::PhysicalDeviceMemoryBudgetPropertiesEXT::default();
        let mut query = vk::PhysicalDeviceMemoryProperties2::default().push_next(&mut budget);
        // SAFETY: as above, and the version has this call, and the device this extension.
        unsafe { shared.raw_instance().get_physical_device_memory_properties2(physical, &mut query) };
        free = std::array::from_fn(|heap| budget.heap_budget[heap].saturating_sub(budget.heap_usage[heap]));
    }
    // As wgpu's allocator chooses: the first type with all that it prefers.
    let free_with = |flags| {
        let found = memory.memory_types_as_slice().iter().find(|it| it.property_flags.contains(flags));
        found.map(|it| free[it.heap_index as usize])
    };
    let visible = Flags::HOST_VISIBLE | Flags::HOST_COHERENT;
    let mappable = free_with(visible | Flags::DEVICE_LOCAL).or_else(|| free_with(visible))?;
    Some(FreeMemory { local: free_with(Flags::DEVICE_LOCAL)?, mappable })
}

#[cfg(target_vendor = "apple")]
fn on_metal(device: &wgpu::Device) -> Option<FreeMemory> {
    use objc2_metal::MTLDevice;

    // SAFETY: the device is only asked questions, and nothing is destroyed.
    let device = unsafe { device.as_hal::<wgpu::hal::api::Metal>() }?;
    let metal = device.raw_device();
    let free = metal.recommendedMaxWorkingSetSize().saturating_sub(metal.currentAllocatedSize() as u64);
    Some(FreeMemory { local: free, mappable: free })
}

#[cfg(windows)]
fn on_dx12(adapter: &wgpu::Adapter) -> Option<FreeMemory> {
    // SAFETY: the adapter is only asked a question, and nothing is destroyed.
    let adapter = unsafe { adapter.as_hal::<wgpu::hal::api::Dx12>() }?;
    // The default group is the local one, which on an integrated GPU is all that it has.
    let info = adapter.raw_adapter().query_video_memory_info(Default::default()).ok()?;
    let free = info.Budget.saturating_sub(info.CurrentUsage);
    Some(FreeMemory { local: free, mappable: free })
}
