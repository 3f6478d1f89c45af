//! The pool, the budget and transfers.

use super::{BUDGET, CHUNK, execute, fetch, fused, noise, open, samples, send};
use crate::algebra::Ring;
use crate::blocking::block_on;
use crate::gpu::{Gpu, Need, Store, Trouble};
use crate::plan::gpu::{Launch, overhead};
use crate::plan::program::{Butterfly, Middle};
use crate::tuning::Tuning;

fn needs(words: &[u64]) -> Vec<Need> {
    words.iter().map(|&words| Need { words, table: None, start: 0 }).collect()
}

#[test]
fn a_warm_call_creates_nothing_and_uploads_no_table() {
    let (mut gpu, ring) = (open(Tuning::default()), Ring::new(97));
    let sample = samples::transform(
        ring,
        &samples::stages(ring, Butterfly::Ntt, 9),
        [0, 1, 1],
        Middle::Convolve,
        [true; 2],
    );
    let launch = Launch::new(&sample.program, fused(8));
    let (first, cold) = (execute(&mut gpu, &launch, &sample.contents).unwrap(), gpu.stats);
    assert_eq!(execute(&mut gpu, &launch, &sample.contents).unwrap(), first);
    // Three kernels, and the marker.
    assert_eq!((gpu.stats.buffers_created, gpu.stats.pipelines_created), (cold.buffers_created, 4));
    assert_eq!(gpu.stats.bytes_uploaded, 2 * cold.bytes_uploaded - 4 * 512);
}

#[test]
fn reservations_that_just_fit_stay_within_the_budget() {
    let (mut gpu, budget) = (open(Tuning { timestamps: true, ..Tuning::default() }), 64 << 10);
    let resident = block_on(gpu.allocate(1000, budget)).unwrap();
    for seed in 0..30 {
        let [chunk, share]: [u64; 2] =
            std::array::from_fn(|index| u64::from(noise(seed, 2)[index]) % 999 + 1);
        let words = (budget - overhead(budget) - gpu.resident_bytes() - 16 * chunk - 2 * 16) / 4;
        let stores = block_on(gpu.reserve(
            &needs(&[words * share / 1000, words - words * share / 1000]),
            chunk,
            budget,
        ))
        .unwrap();
        let data = noise(seed, stores[1].words());
        send(&mut gpu, &stores[1], &data).unwrap();
        assert_eq!(fetch(&mut gpu, &stores[1]).unwrap(), data);
    }
    assert!((budget - 64..=budget).contains(&gpu.stats.peak_gpu_bytes), "{}", gpu.stats.peak_gpu_bytes);
    assert_eq!(block_on(gpu.reserve(&needs(&[budget / 4]), 1, budget)).err(), Some(Trouble::OutOfMemory));
    assert_eq!(block_on(gpu.allocate(14_000, budget)).err(), Some(Trouble::OutOfMemory));
    drop(resident);
    assert_eq!(block_on(gpu.allocate(14_000, budget)).map(|it| it.words()), Ok(14_000));
    assert!(gpu.stats.peak_gpu_bytes <= budget);
    block_on(gpu.release());
    assert!(gpu.context.held.bytes() <= overhead(budget));
}

#[test]
fn uploads_and_copies_touch_only_their_runs() {
    let mut gpu = open(Tuning::default());
    let stores = block_on(gpu.reserve(&needs(&[15_000, 15_000]), 2 * CHUNK, BUDGET)).unwrap();
    let (mut wanted, data) = (noise(1, 15_000), noise(2, 5000));
    stores.iter().for_each(|store| send(&mut gpu, store, &wanted).unwrap());
    block_on(gpu.upload(&stores[0], &mut (0..).step_by(3).zip(data.chunks(1)))).unwrap();
    block_on(gpu.copy(&stores[0], &stores[1], &mut (0..5000).map(|index| (3 * index + 1, 3 * index, 1))))
        .unwrap();
    data.iter().enumerate().for_each(|(index, &word)| wanted[3 * index + 1] = word);
    assert_eq!(fetch(&mut gpu, &stores[1]).unwrap(), wanted);
}

#[test]
fn two_downloads_overlap_and_a_dropped_one_frees_its_place() {
    let (mut gpu, data) = (open(Tuning::default()), noise(1, 30));
    let store = block_on(gpu.reserve(&needs(&[30]), 10, BUDGET)).unwrap().remove(0);
    send(&mut gpu, &store, &data).unwrap();
    let [dropped, second] = [0, 10].map(|offset| block_on(gpu.request(&store, offset, 10)).unwrap());
    assert!(block_on(gpu.request(&store, 20, 10)).is_err());
    drop(dropped);
    let (third, mut got) = (block_on(gpu.request(&store, 20, 10)).unwrap(), Vec::<u32>::new());
    [second, third]
        .into_iter()
        .for_each(|it| block_on(gpu.collect(it, &mut |words| got.extend(words))).unwrap());
    assert_eq!(got, data[10..]);
}

#[test]
fn a_callers_buffer_is_checked_and_used_in_place() {
    let owner = open(Tuning::default());
    let (device, queue) = (owner.context.device.clone(), owner.context.queue.clone());
    let mut gpu = Gpu::adopt(device.clone(), queue.clone(), &Tuning::default()).unwrap();
    let create = |usage| {
        device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: 12,
            usage,
            mapped_at_creation: false,
        })
    };
    assert!(Store::wrap(create(wgpu::BufferUsages::STORAGE), 3).unwrap_err().contains("COPY_SRC"));
    let buffer = create(crate::gpu::store::STORAGE);
    assert!(Store::wrap(buffer.clone(), 4).unwrap_err().contains("needs 16"));
    queue.write_buffer(&buffer, 0, bytemuck::cast_slice(&[5u32, 6, 7]));
    let store = Store::wrap(buffer, 3).unwrap();
    block_on(gpu.reserve(&[], CHUNK, BUDGET)).unwrap();
    assert_eq!(fetch(&mut gpu, &store), Ok(vec![5, 6, 7]));
}

#[test]
fn kernel_time_is_given_only_when_asked_for() {
    let sample = samples::pointwise(Ring::new(97)).remove(0);
    let mut gpu = open(Tuning::default());
    let plain = execute(&mut gpu, &Launch::new(&sample.program, fused(8)), &sample.contents);
    assert_eq!(gpu.stats.kernel_seconds, None);
    let mut gpu = open(Tuning { timestamps: true, ..Tuning::default() });
    assert_eq!(execute(&mut gpu, &Launch::new(&sample.program, fused(8)), &sample.contents), plain);
    assert!(gpu.stats.kernel_seconds.is_none_or(|seconds| gpu.adapter().timestamps && seconds > 0.0));
}
