//! What an engine tells about its devices and its work.

/// Where jobs run.
///
/// ```
/// use kronvolve::{Device, Engine, Options};
///
/// let engine = Engine::with_options(Options::new().device(Device::Cpu));
/// assert_eq!(engine.stats().device, Device::Cpu);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Device {
    /// Whichever the times of earlier jobs show to be faster, but never a software adapter. If the GPU fails, the CPU finishes.
    #[default]
    Auto,
    /// The CPU.
    Cpu,
    /// A GPU, or a software adapter if there is no other. If it fails, so does the job.
    Gpu,
}

/// Counts and times, each taken where it happens, summed over an engine's jobs.
///
/// ```
/// use kronvolve::{Device, Engine, Modulus, Op};
///
/// let engine = Engine::new();
/// engine.transform(Op::Xor, &mut [1u32, 2, 3, 4], Modulus::new(97)?)?;
/// assert_eq!((engine.stats().device, engine.stats().dispatches), (Device::Cpu, 0));
/// # Ok::<(), kronvolve::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// The device that finished the last job: `Cpu` or `Gpu`.
    pub device: Device,
    /// Compute dispatches sent to the GPU.
    pub dispatches: u64,
    /// Bytes of arrays and tables copied to the GPU.
    pub bytes_uploaded: u64,
    /// Bytes of results copied from the GPU.
    pub bytes_downloaded: u64,
    /// Bytes that the dispatches loaded from the GPU's storage buffers and stored to them, by each kernel's formula.
    /// A load counts even if a cache serves it.
    pub gpu_traffic_bytes: u64,
    /// The most GPU memory held at once, staging included.
    pub peak_gpu_bytes: u64,
    /// Compute pipelines compiled.
    pub pipelines_created: u64,
    /// GPU buffers allocated.
    pub buffers_created: u64,
    /// Time spent opening the GPU and compiling shaders.
    pub setup_seconds: f64,
    /// Time from inputs in memory to results in memory, with planning, scratch and transfers but not set-up.
    pub compute_seconds: f64,
    /// The GPU's own time in kernels and copies, where timestamp queries were asked for and work.
    #[doc(hidden)]
    pub kernel_seconds: Option<f64>,
}

impl Default for Stats {
    fn default() -> Self {
        Self {
            device: Device::Cpu,
            dispatches: 0,
            bytes_uploaded: 0,
            bytes_downloaded: 0,
            gpu_traffic_bytes: 0,
            peak_gpu_bytes: 0,
            pipelines_created: 0,
            buffers_created: 0,
            setup_seconds: 0.0,
            compute_seconds: 0.0,
            kernel_seconds: None,
        }
    }
}

/// The value of one field of [`Stats`].
pub enum Figure {
    /// A word.
    Name(&'static str),
    /// A number of events or of bytes.
    Count(u64),
    /// A time.
    Seconds(f64),
}

impl Stats {
    /// The fields that the program and Python show, in their order.
    #[doc(hidden)]
    pub fn figures(&self) -> [(&'static str, Figure); 8] {
        [
            ("device", Figure::Name(if self.device == Device::Gpu { "gpu" } else { "cpu" })),
            ("dispatches", Figure::Count(self.dispatches)),
            ("gpu_traffic_bytes", Figure::Count(self.gpu_traffic_bytes)),
            ("bytes_uploaded", Figure::Count(self.bytes_uploaded)),
            ("bytes_downloaded", Figure::Count(self.bytes_downloaded)),
            ("peak_gpu_bytes", Figure::Count(self.peak_gpu_bytes)),
            ("setup_seconds", Figure::Seconds(self.setup_seconds)),
            ("compute_seconds", Figure::Seconds(self.compute_seconds)),
        ]
    }

    /// Adds the figures of later work, whose device is `Auto` if it was no job.
    pub(crate) fn absorb(&mut self, later: &Stats) {
        if later.device != Device::Auto {
            self.device = later.device;
        }
        self.dispatches += later.dispatches;
        self.bytes_uploaded += later.bytes_uploaded;
        self.bytes_downloaded += later.bytes_downloaded;
        self.gpu_traffic_bytes += later.gpu_traffic_bytes;
        self.peak_gpu_bytes = self.peak_gpu_bytes.max(later.peak_gpu_bytes);
        self.pipelines_created += later.pipelines_created;
        self.buffers_created += later.buffers_created;
        self.setup_seconds += later.setup_seconds;
        self.compute_seconds += later.compute_seconds;
        if let Some(seconds) = later.kernel_seconds {
            *self.kernel_seconds.get_or_insert(0.0) += seconds;
        }
    }
}

/// A GPU, or a driver that plays one, as [`Engine::adapters`](crate::Engine::adapters) lists it.
///
/// ```
/// for adapter in kronvolve::Engine::new().adapters() {
///     assert!(adapter.max_binding_bytes <= adapter.max_buffer_bytes);
/// }
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Adapter {
    /// The name that the driver gives it.
    pub name: String,
    /// The API that reaches it, such as `vulkan`.
    pub backend: String,
    /// The driver and its version.
    pub driver: String,
    /// What it is, in words: discrete, integrated and so on.
    pub kind: String,
    /// Whether it runs on the CPU. Its times say nothing about GPUs.
    pub software: bool,
    /// Whether [`Device::Gpu`] tries it first. [`Device::Auto`] does too, unless it is software.
    pub preferred: bool,
    /// The largest array that one dispatch can bind.
    pub max_binding_bytes: u64,
    /// The largest buffer.
    pub max_buffer_bytes: u64,
    /// The memory that a workgroup shares.
    pub workgroup_bytes: u64,
    /// Whether its shaders have 64-bit integers.
    pub int64: bool,
    /// Whether it can run jobs on `f64`.
    pub float64: bool,
    /// Whether it has timestamp queries.
    pub timestamps: bool,
}

impl Adapter {
    /// The numbers of those in a list that answer to a name, as [`Options::adapter`](crate::Options::adapter) takes it.
    #[doc(hidden)]
    pub fn named(listed: &[Adapter], name: Option<&str>) -> Vec<usize> {
        let text = name.unwrap_or_default().trim().to_lowercase();
        if let Some(number) = text.parse().ok().filter(|&number| number < listed.len()) {
            return vec![number];
        }
        // "4090" is part of a name, but "2" is a number that is too large.
        let is_number = text.len() < 3 && text.parse::<usize>().is_ok();
        let answers = |adapter: &Adapter| {
            format!("{} {}", adapter.name, adapter.backend).to_lowercase().contains(&text)
        };
        (0..listed.len()).filter(|&number| !is_number && answers(&listed[number])).collect()
    }
}
