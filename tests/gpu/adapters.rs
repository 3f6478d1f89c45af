//! The choice of an adapter, and what its kind and its memory change.

use kronvolve::internals::reference::Case;
use kronvolve::internals::reference::Task::*;
use kronvolve::internals::{GpuKind, Tuning};
use kronvolve::{Device, Engine, Error, Job, Op, Options, Schedule};

use crate::common::{narrow, prime, widen};
use crate::harness::{Gpu, INSTALL, listening, lock, options, tuning};

#[test]
fn each_adapter_answers_to_its_number_and_to_its_backend() {
    let listed = Engine::new().adapters();
    assert!(!listed.is_empty(), "{INSTALL}");
    for (number, adapter) in listed.iter().enumerate() {
        let by_number = Engine::with_options(options(tuning()).adapter(number));
        let opened = by_number.adapter().unwrap();
        assert_eq!((&opened.name, &opened.backend), (&adapter.name, &adapter.backend));
        assert_eq!(by_number.adapters().iter().position(|it| it.preferred), Some(number));

        let by_backend = Engine::with_options(options(tuning()).adapter(adapter.backend.to_uppercase()));
        assert_eq!(by_backend.adapter().unwrap().backend, adapter.backend);
    }
}

#[test]
fn an_adapter_that_is_not_there_is_an_error_that_lists_the_others_or_under_auto_a_warning() {
    let refusal = Engine::with_options(options(tuning()).adapter("abacus")).adapter().unwrap_err();
    assert!(matches!(&refusal, Error::Gpu(why) if why.contains("`abacus`; 0 is ")), "{refusal}");

    let (engine, warnings) = listening(Options::new().threads(1).adapter("abacus"));
    let plan = engine.plan::<u32>(&Job::convolve(Op::Subset, prime()), &[1 << 25; 2]).unwrap();
    assert!(plan.device() == Device::Cpu && lock(&warnings)[0].contains("`abacus`"), "{plan}");
}

#[cfg(target_os = "linux")]
#[test]
fn the_next_adapter_is_tried_when_one_will_not_open() {
    let both = Tuning { backend: Some("vulkan,gl"), ..tuning() };
    let (engine, warnings) =
        listening(options(Tuning { fault: Some((kronvolve::internals::Fault::Refused, 0)), ..both }));
    let (listed, opened) = (engine.adapters(), engine.adapter().unwrap());
    let first = listed.iter().find(|adapter| adapter.preferred).unwrap();
    assert_ne!((&opened.name, &opened.backend), (&first.name, &first.backend));
    assert!(
        matches!(&lock(&warnings)[..], [only] if only.starts_with(&first.name) && only.contains("instead"))
    );
    assert_eq!(engine.convolve(Op::Xor, &[1u32, 2], &[3, 4], prime()).unwrap(), [11, 10]);
    crate::harness::assert_ran(&engine.stats());
}

fn with_memory(bytes: u64) -> Options {
    options(Tuning { adapter_bytes: Some(bytes), claimed_kind: Some(GpuKind::Discrete), ..tuning() })
}

#[test]
fn a_job_takes_as_much_as_the_adapter_has() {
    let plan = |bytes| {
        Engine::with_options(with_memory(bytes)).plan::<u32>(&Job::convolve(Op::Xor, prime()), &[1 << 28; 2])
    };
    assert!(plan(24 << 30).unwrap().gpu_memory() > 2 << 30);
    assert!(plan(1 << 30).unwrap().gpu_memory() < 1 << 30);
}

#[test]
fn only_the_driver_or_a_limit_refuses_resident_work() {
    let (gpu, case) = (
        Gpu::new("1 MiB", with_memory(1 << 20).schedule(Schedule::PerStage)),
        Case::new(Convolve(Op::Xor), prime(), 1 << 18),
    );
    let (found, _) = gpu.measure(|engine| {
        let arrays: Vec<_> =
            case.inputs().iter().map(|words| engine.upload(&narrow(words)).unwrap()).collect();
        engine.run_resident(&case.job(), &[&arrays[0], &arrays[1]])?.download()
    });
    assert!(Some(widen(&found.unwrap())) == case.expected());
}

#[test]
fn buffers_kept_for_later_give_way_to_a_resident_array() {
    let gpu = Gpu::new("16 MiB", with_memory(16 << 20).schedule(Schedule::PerStage));
    gpu.stats(&Case::new(Multiply, prime(), 1 << 20));
    let (array, stats) = gpu.measure(|engine| engine.upload(&vec![1u32; 13 << 18]));
    assert!(array.is_ok() && stats.peak_gpu_bytes <= 16 << 20, "{stats:?}");
}

/// OpenGL has no mappable storage, and only x86-64 reads it directly.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod shared_memory {
    use kronvolve::internals::reference::catalogue;
    use kronvolve::interop;

    use super::*;
    use crate::common::{assert_agree, cases};

    fn integrated(tuning: Tuning) -> Options {
        let tuning = Tuning { claimed_kind: Some(GpuKind::Integrated), backend: Some("vulkan"), ..tuning };
        options(tuning).schedule(Schedule::PerStage)
    }

    #[test]
    fn an_integrated_gpu_holds_no_staging() {
        let (gpu, case) =
            (Gpu::new("integrated", integrated(tuning())), Case::new(Convolve(Op::Xor), prime(), 1 << 18));
        let stats = gpu.stats(&case);
        assert_eq!((stats.bytes_uploaded, stats.bytes_downloaded), (2 << 20, 1 << 20));
        assert!((2 << 20..(2 << 20) + (256 << 10)).contains(&stats.peak_gpu_bytes), "{stats:?}");
        let (plan, _) = gpu.measure(|engine| engine.plan::<u32>(&case.job(), &case.input_lens()).unwrap());
        assert!((stats.peak_gpu_bytes..stats.peak_gpu_bytes + 4096).contains(&plan.gpu_memory()), "{plan}");

        let words = narrow(&case.inputs()[0][..1001]);
        let (copy, _) = gpu.measure(|engine| engine.upload(&words)?.try_clone()?.download());
        assert_eq!(copy.unwrap(), words);
    }

    #[test]
    fn without_streaming_loads_no_array_lies_in_write_combined_memory() {
        for no_streaming_loads in [false, true] {
            let gpu = Gpu::new("integrated", integrated(Tuning { no_streaming_loads, ..tuning() }));
            let (array, _) = gpu.measure(|engine| engine.upload(&[1u32, 2]).unwrap());
            let usage = interop::buffers(&array)[0].usage();
            assert_eq!(usage.contains(interop::wgpu::BufferUsages::MAP_WRITE), !no_streaming_loads);
            assert_eq!(array.download().unwrap(), [1, 2]);
        }
    }

    #[test]
    fn every_kind_of_job_agrees_on_an_integrated_gpu_whole_split_and_in_tiles() {
        assert_agree(&[&Gpu::new("integrated", integrated(tuning()))], catalogue(9));
        let small_bindings = integrated(Tuning { binding_bytes: Some(100_000), ..tuning() });
        let gpus =
            [Gpu::new("split", small_bindings), Gpu::new("tiled", integrated(tuning()).gpu_memory(200_000))];
        let transforms =
            cases::splittable().into_iter().filter(|case| matches!(case.task, Transform(_) | Multiply));
        assert_agree(&gpus.each_ref(), transforms);
    }
}
