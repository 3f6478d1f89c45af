//! Truth tables as packed bits.

use kronvolve::internals::NumberType::I32;
use kronvolve::internals::reference::Case;
use kronvolve::internals::reference::Task::*;
use kronvolve::{Engine, Error, Job, Modulus, Norm, Op, io};

use crate::common::arrays::packed_cases;
use crate::common::bitsets::assert_streams;
use crate::common::{assert_agree, modulus};
use crate::{Cpu, engine, options};

#[test]
fn every_size_of_row_agrees_at_every_simd_level() {
    assert_agree(&Cpu::every_level(&[1]), packed_cases(16));
}

#[test]
fn a_long_table_agrees_on_several_threads() {
    let cases =
        [Case::new(PackedTransform(Op::Or), modulus("2"), 1 << 23), Case::plain(Walsh, I32, 1 << 20).top(9)];
    assert_agree(&Cpu::every_level(&[3])[..1], cases);
}

#[test]
fn the_normal_form_takes_no_memory_but_its_bits() {
    let plan = engine().plan::<u64>(&Job::packed_transform(Op::Or), &[1 << 30]).unwrap();
    assert_eq!(plan.memory(), 128 << 20);
}

#[test]
fn a_prepared_job_counts_bits() {
    let prepared = engine().prepare::<u32>(&Job::packed_transform(Op::Or), &[64]).unwrap();
    let mut one = vec![0; prepared.output_len()];
    prepared.run_into(&[&[u32::MAX; 2]], &mut one).unwrap();
    assert_eq!(one, [1, 0]);
    assert!(prepared.run_in_place(&mut [0; 64], None).is_err());
}

#[test]
fn files_of_bits_stream_in_less_memory_than_they_take() {
    assert_streams(&Engine::with_options(options().memory(16 << 10)), 18);
}

#[test]
fn a_spectrum_on_disk_is_unpacked_by_the_pass_that_first_transforms_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("f.bitset");
    std::fs::write(&path, vec![0; 1 << 15]).unwrap();
    let plan = Engine::with_options(options().memory(64 << 10)).plan_files(&Job::walsh(), &[&path]).unwrap();
    assert_eq!(plan.disk_passes(), 2, "{plan}");
}

#[test]
fn entry_0_is_the_lowest_bit_of_the_first_byte() {
    let folder = tempfile::tempdir().unwrap();
    let (path, two, plainly) = (folder.path().join("f.bitset"), modulus("2"), io::WriteOptions::new());
    let bits = [1u32, 0, 1, 0, 0, 0, 0, 1, 0, 1, 0, 0, 0, 0, 0, 0];
    io::write(&path, &bits, two, &plainly).unwrap();
    assert_eq!(std::fs::read(&path).unwrap(), [0x85, 0x02]);
    assert_eq!(*io::read::<u32>(&path, two, &io::ReadOptions::new()).unwrap(), bits);
    let signs = io::read::<f32>(&path, Modulus::NONE, &io::ReadOptions::new().polar(true)).unwrap();
    assert_eq!(signs[..3], [-1.0, 1.0, -1.0]);

    for values in [&[1.0; 7][..], &[2.0; 8], &[-1.0; 8], &[0.5; 8]] {
        let refusal = io::write(&path, values, Modulus::NONE, &plainly);
        assert!(matches!(refusal, Err(Error::Overflow(message)) if message.contains("does not fit")));
    }
    assert_eq!(std::fs::read(&path).unwrap(), [0x85, 0x02]);
}

#[test]
fn what_packed_bits_cannot_give_is_refused_with_the_cause() {
    let anf = || Job::packed_transform(Op::Or);
    let refusals = [
        (engine().plan::<u32>(&Job::packed_transform(Op::Xor), &[64]), "`or` and `and`"),
        (engine().plan::<u32>(&anf().batch(12), &[96]), "whole words"),
        (engine().plan::<u32>(&anf().along(&[2, 32], &[0]), &[64]), "batch"),
        (engine().plan::<u32>(&Job::walsh(), &[64]), "negative"),
        (engine().plan::<i32>(&Job::walsh(), &[1 << 31]), "use i64"),
        (engine().plan::<i32>(&Job::walsh().norm(Norm::Forward), &[64]), "fractions"),
    ];
    for (refusal, words) in refusals {
        let refusal = refusal.unwrap_err();
        assert!(refusal.to_string().contains(words), "{refusal}");
    }
    assert!(engine().run_exact(&Job::walsh(), &[&[1i64]]).is_err());
}
