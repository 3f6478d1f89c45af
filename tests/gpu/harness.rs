//! Engines that prove each answer came from an adapter, and that no driver complained of it.

use std::sync::{Arc, LazyLock, Mutex, MutexGuard, Once, PoisonError};

use kronvolve::internals::Tuning;
use kronvolve::internals::reference::Case;
use kronvolve::interop::wgpu;
use kronvolve::{Device, Engine, Options, Result, Schedule, Stats};
use pollster::block_on;

use crate::common::Runner;

pub const INSTALL: &str = "run scripts/test, or install mesa-vulkan-drivers, libvulkan1, vulkan-validationlayers, \
                           libegl1, libegl-mesa0, libgl1-mesa-dri and libgles2";

/// Shaders compile slowly on a software driver, so tests share these.
pub static FUSED: LazyLock<Gpu> = LazyLock::new(|| Gpu::new("fused", options(tuning())));
pub static PER_STAGE: LazyLock<Gpu> =
    LazyLock::new(|| Gpu::new("per-stage", options(tuning()).schedule(Schedule::PerStage)));

/// A device that was opened outside any engine.
pub fn callers_device() -> (wgpu::Device, wgpu::Queue) {
    // Not the default flags: older validation layers reject the debug information that those add to shaders.
    let defaults = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor { flags: wgpu::InstanceFlags::VALIDATION, ..defaults });
    let adapter = block_on(instance.request_adapter(&Default::default())).expect(INSTALL);
    // The least that a caller may ask for, so the plan must come from the device's limits and not the adapter's.
    let descriptor =
        wgpu::DeviceDescriptor { required_limits: wgpu::Limits::downlevel_defaults(), ..Default::default() };
    block_on(adapter.request_device(&descriptor)).unwrap()
}

/// Every pipeline that a test compiles must pass its probes too.
pub fn tuning() -> Tuning {
    Tuning { validation: true, strict_probes: true, ..Tuning::default() }
}

pub fn options(tuning: Tuning) -> Options {
    static LISTEN: Once = Once::new();
    LISTEN.call_once(|| {
        log::set_logger(&LOG).unwrap();
        log::set_max_level(log::LevelFilter::Error);
    });
    Options::new().device(Device::Gpu).tuning(tuning)
}

/// Takes a lock that a failed test may have held.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

static LOG: DriverErrors = DriverErrors(Mutex::new(Vec::new()));

/// The errors that wgpu relays from Vulkan's validation layer and from OpenGL's debug output.
struct DriverErrors(Mutex<Vec<String>>);

impl log::Log for DriverErrors {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        // The loader's own errors are left out: they name the drivers that found no hardware of theirs.
        let message = record.args().to_string();
        if message.contains("VALIDATION") || message.starts_with("GLES") {
            lock(&self.0).push(message);
        }
    }

    fn flush(&self) {}
}

pub struct Gpu {
    name: String,
    /// Locked, so that each test reads its own statistics.
    engine: Mutex<Engine>,
}

impl Gpu {
    pub fn new(name: &str, options: Options) -> Self {
        let engine = Engine::with_options(options);
        if let Err(error) = engine.adapter() {
            panic!("no adapter for `{name}`: {error}\n{INSTALL}");
        }
        Self { name: name.into(), engine: Mutex::new(engine) }
    }

    /// Does some work alone on the engine, and gives the statistics of that work.
    pub fn measure<T>(&self, work: impl FnOnce(&Engine) -> T) -> (T, Stats) {
        let engine = lock(&self.engine);
        engine.take_stats();
        let outcome = work(&engine);
        let errors = std::mem::take(&mut *lock(&LOG.0));
        assert!(
            errors.is_empty(),
            "a driver reported, in this test or one beside it:\n{}",
            errors.join("\n")
        );
        (outcome, engine.take_stats())
    }

    /// The statistics of a case, whose answer must be right.
    #[track_caller]
    pub fn stats(&self, case: &Case) -> Stats {
        let (found, stats) = self.measure(|engine| case.run(engine));
        assert_eq!(case.difference(&found, case.expected().as_deref()), None, "{case} on {}", self.name);
        assert_ran(&stats);
        stats
    }
}

#[track_caller]
pub fn assert_ran(stats: &Stats) {
    assert!(stats.device == Device::Gpu && stats.dispatches > 0, "nothing ran on the GPU: {stats:?}");
}

impl Runner for &Gpu {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn answer(&self, case: &Case) -> Result<Vec<u64>> {
        let (found, stats) = self.measure(|engine| case.run(engine));
        found.inspect(|_| assert_ran(&stats))
    }
}

/// An engine, and the warnings that it has given.
pub fn listening(options: Options) -> (Engine, Arc<Mutex<Vec<String>>>) {
    let warnings = Arc::new(Mutex::new(Vec::new()));
    let heard = warnings.clone();
    (Engine::with_options(options.on_warning(move |text| lock(&heard).push(text.to_owned()))), warnings)
}
