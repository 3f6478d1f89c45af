//! Products in the rings of the lattice standards, which are polynomials modulo x^256 + 1.
//!
//! The time that these take is not constant, so they are for test vectors and research, and not for secrets.
//!
//! `cargo run --release --example lattice`

use kronvolve::{Engine, Job, Modulus, Op, Order, Result};

/// The modulus of ML-KEM, in FIPS 203. It has no root of order 512, which a product doesn't need.
pub const KEM_MODULUS: u64 = 3329;

/// The modulus of ML-DSA, in FIPS 204, and its root of order 512.
pub const DSA_MODULUS: u64 = 8_380_417;
const DSA_ROOT: u64 = 1753;

/// Each polynomial of 256 terms in `vector`, times `factor`.
pub fn kem_products(engine: &Engine, vector: &[u32], factor: &[u32]) -> Result<Vec<u32>> {
    let job = Job::convolve(Op::Nega(256), Modulus::new(KEM_MODULUS)?).batch(256);
    engine.run(&job, &[vector, factor])
}

/// A transform in the standard's own root and order.
fn as_in_dsa(direction: fn(Op, Modulus) -> Job) -> Result<Job> {
    Ok(direction(Op::Nega(256), Modulus::new(DSA_MODULUS)?).root(DSA_ROOT).order(Order::Reversed))
}

pub fn dsa_ntt(engine: &Engine, polynomial: &[u32]) -> Result<Vec<u32>> {
    engine.run(&as_in_dsa(Job::transform)?, &[polynomial])
}

/// As the standard multiplies: by way of the NTT, in which keys are kept.
pub fn dsa_product(engine: &Engine, a: &[u32], b: &[u32]) -> Result<Vec<u32>> {
    let (a, b) = (dsa_ntt(engine, a)?, dsa_ntt(engine, b)?);
    let spectrum = engine.run(&Job::multiply(Modulus::new(DSA_MODULUS)?), &[&a, &b])?;
    engine.run(&as_in_dsa(Job::inverse_transform)?, &[&spectrum])
}

fn main() -> Result<()> {
    let engine = Engine::new();
    let a: Vec<u32> = (1..=256).collect();
    let x: Vec<u32> = (0..256).map(|power| (power == 1).into()).collect();
    println!(
        "(1 + 2x + ... + 256 x^255) x, in ML-KEM's ring: {:?} ...",
        &kem_products(&engine, &a, &x)?[..4]
    );
    println!("the same in ML-DSA's ring: {:?} ...", &dsa_product(&engine, &a, &x)?[..4]);
    println!("ML-DSA's NTT of x: {:?} ...", &dsa_ntt(&engine, &x)?[..4]);
    Ok(())
}
