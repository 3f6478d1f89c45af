//! What a plan counts against its memory and its disk, and requests that must be settled before any work.

use kronvolve::internals::plan_for_disk;
use kronvolve::{Error, Job, Op};

use crate::common::{modulus, prime};
use crate::engine;

#[test]
fn a_streamed_plan_counts_the_twiddles_of_every_prime() {
    // Products of 2^22 terms modulo 2^64 need 150 bits, so five primes or more, each with 2^22 twiddles.
    let (job, lens) = (Job::convolve(Op::Add(1 << 22), modulus("2^64")), [1 << 22; 2]);
    let least = 5 * (4 << 22);
    assert!(matches!(plan_for_disk(&job, &lens, least), Err(Error::TooLarge(_))));
    assert!(plan_for_disk(&job, &lens, 2 * least).unwrap().memory() > least);
}

#[test]
fn the_zeroth_power_of_a_long_polynomial_takes_a_few_steps() {
    let job = Job::power(Op::Poly, 0, prime());
    assert!(engine().plan::<u32>(&job, &[1 << 20]).unwrap().to_string().lines().count() < 10);
    assert_eq!(engine().run(&job, &[&[7u32; 100]]).unwrap(), [1]);
}

#[test]
fn an_axis_too_long_for_any_prime_is_refused() {
    let refusal = engine().convolve(Op::Add(1_000_000_000_000), &[1u32, 2], &[3, 4], prime()).unwrap_err();
    assert!(matches!(&refusal, Error::TooLarge(message) if message.contains("2^30")), "{refusal}");
}

#[cfg(unix)]
#[test]
fn a_result_larger_than_the_disk_is_refused_before_it_is_begun() {
    let folder = tempfile::tempdir().unwrap();
    let (input, output) = (folder.path().join("a.u32"), folder.path().join("out.u64"));
    std::fs::write(&input, [0; 8]).unwrap();
    // The result and the padded second input have 2^40 entries each, and 64-bit ones: 16 TiB.
    let job = Job::convolve(Op::Digits(vec![Op::Max(1 << 20); 2]), modulus("2^64"));
    let engine = kronvolve::Engine::with_options(crate::options().memory(64 << 20));
    let refusal = engine.run_files(&job, &[&input, &input], Some(&output), false).unwrap_err();
    assert!(refusal.to_string().contains("16 TiB of disk"), "{refusal}");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}
