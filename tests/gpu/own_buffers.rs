//! A caller's own device and buffers, well and badly used.

use kronvolve::internals::reference::Case;
use kronvolve::internals::reference::Task::Transform;
use kronvolve::interop::{self, wgpu};
use kronvolve::{Engine, Error, Job, Op, Resident, Result, Schedule};
use wgpu::BufferUsages;
use wgpu::util::DeviceExt;

use crate::common::{narrow, prime, widen};
use crate::harness::{assert_ran, callers_device, options, tuning};

const USAGE: BufferUsages = BufferUsages::STORAGE.union(BufferUsages::COPY_SRC).union(BufferUsages::COPY_DST);

struct Caller {
    device: wgpu::Device,
    engine: Engine,
}

impl Caller {
    fn new(schedule: Schedule) -> Self {
        let (device, queue) = callers_device();
        Self {
            engine: interop::engine(device.clone(), queue, options(tuning()).schedule(schedule)).unwrap(),
            device,
        }
    }

    fn buffer(&self, words: &[u32], usage: BufferUsages) -> wgpu::Buffer {
        let contents = bytemuck::cast_slice(words);
        self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage })
    }

    fn wrap(&self, buffer: &wgpu::Buffer, len: usize) -> Result<Resident<u32>> {
        interop::wrap(&self.engine, buffer.clone(), len)
    }
}

#[track_caller]
fn assert_invalid<T>(outcome: Result<T>, word: &str) {
    let error = outcome.err();
    assert!(matches!(&error, Some(Error::Invalid(why)) if why.contains(word)), "{error:?}");
}

#[test]
fn a_callers_own_buffer_is_transformed_where_it_lies() {
    let (caller, case) = (Caller::new(Schedule::Fused), Case::new(Transform(Op::Xor), prime(), 1 << 14));
    let words = narrow(&case.inputs()[0]);
    let buffer = caller.buffer(&words, USAGE);

    let mut array = caller.wrap(&buffer, words.len()).unwrap();
    caller.engine.run_resident_in_place(&case.job(), &mut array, None).unwrap();
    assert_ran(&caller.engine.stats());
    assert_eq!((caller.engine.stats().bytes_uploaded, interop::buffers(&array)), (0, vec![buffer.clone()]));
    let seen = caller.wrap(&buffer, words.len()).unwrap().download().unwrap();
    assert!(Some(widen(&seen)) == case.expected());

    assert_invalid(caller.wrap(&buffer, words.len() + 1), "needs");
    assert_invalid(caller.wrap(&caller.buffer(&words, BufferUsages::VERTEX), words.len()), "STORAGE");
}

#[test]
fn one_buffer_may_be_both_inputs_unless_the_job_is_in_place() {
    let (caller, job) = (Caller::new(Schedule::PerStage), Job::convolve(Op::Xor, prime()));
    let buffer = caller.buffer(&[1, 2, 3, 4], USAGE);
    let [mut a, mut b] = [0; 2].map(|_| caller.wrap(&buffer, 4).unwrap());
    assert_invalid(caller.engine.run_resident_in_place(&job, &mut a, Some(&mut b)), "different buffers");
    assert_eq!(caller.engine.run_resident(&job, &[&a, &b]).unwrap().download().unwrap(), [30, 28, 22, 20]);
    assert_eq!(a.download().unwrap(), [1, 2, 3, 4]);
}

#[test]
fn a_mapped_destroyed_or_foreign_buffer_fails_its_own_call_and_nothing_else() {
    let (caller, job) = (Caller::new(Schedule::PerStage), Job::convolve(Op::Or, prime()));
    let (engine, mut good) = (&caller.engine, caller.engine.upload(&[1u32, 2]).unwrap());

    let descriptor = wgpu::BufferDescriptor { label: None, size: 8, usage: USAGE, mapped_at_creation: true };
    let (mapped, destroyed) = (caller.device.create_buffer(&descriptor), caller.buffer(&[3, 4], USAGE));
    destroyed.destroy();
    let stranger = Caller::new(Schedule::PerStage);
    for buffer in [&mapped, &destroyed, &stranger.buffer(&[3, 4], USAGE)] {
        assert_invalid(caller.wrap(buffer, 2), "buffer");
    }

    // A buffer may also go bad after it has been wrapped, or handed out.
    for mut array in
        [caller.wrap(&caller.buffer(&[3, 4], USAGE), 2).unwrap(), engine.upload(&[3, 4]).unwrap()]
    {
        interop::buffers(&array)[0].destroy();
        assert_invalid(array.download(), "destroyed");
        assert_invalid(array.try_clone(), "destroyed");
        assert_invalid(engine.run_resident(&job, &[&good, &array]), "destroyed");
        assert_invalid(engine.run_resident_in_place(&job, &mut good, Some(&mut array)), "destroyed");
    }

    mapped.get_mapped_range_mut(..).unwrap().copy_from_slice(bytemuck::cast_slice(&[3u32, 4]));
    mapped.unmap();
    engine.run_resident_in_place(&job, &mut good, Some(&mut caller.wrap(&mapped, 2).unwrap())).unwrap();
    assert_eq!(good.download().unwrap(), [3, 18]);
}
