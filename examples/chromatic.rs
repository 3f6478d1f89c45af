//! A graph's chromatic polynomial, by one power projection.
//!
//! The arguments are the edges, between vertices that are numbered from 0.
//!
//! `cargo run --release --example chromatic -- 0-1 1-2 2-3 3-0`

use std::error::Error;

use kronvolve::{BigInt, Engine, Job, Modulus};

const MAX_VERTICES: usize = 30;

/// The coefficients, the constant first.
pub fn chromatic_polynomial(vertices: usize, edges: &[[usize; 2]]) -> kronvolve::Result<Vec<BigInt>> {
    let is_independent = |set: usize| edges.iter().all(|&[u, v]| set >> u & set >> v & 1 == 0);
    let colour_classes: Vec<i32> =
        (0..1 << vertices).map(|set| (set != 0 && is_independent(set)).into()).collect();
    let mut all_vertices = vec![0; 1 << vertices];
    all_vertices[(1 << vertices) - 1] = 1;

    // Entry k counts the colourings that use each of k colours.
    let job = Job::project(vertices + 1, Modulus::NONE);
    let onto = Engine::new().run_exact(&job, &[&colour_classes, &all_vertices])?;

    // The polynomial is the sum of those times x (x - 1) ... (x - k + 1) / k!, by Horner's rule.
    let mut coefficients: Vec<BigInt> = Vec::new();
    for (k, colourings) in onto.iter().enumerate().rev() {
        coefficients.insert(0, colourings / (1..=k).product::<BigInt>());
        for power in 1..coefficients.len() {
            let product = &coefficients[power] * k;
            coefficients[power - 1] -= product;
        }
    }
    Ok(coefficients)
}

fn main() -> Result<(), Box<dyn Error>> {
    let vertex = |name: &str| name.parse().ok().filter(|&number| number < MAX_VERTICES);
    let edge = |arg: String| arg.split_once('-').and_then(|(u, v)| Some([vertex(u)?, vertex(v)?]));
    let usage = format!("usage: chromatic U-V ..., with vertices from 0 to {}", MAX_VERTICES - 1);
    let edges: Vec<[usize; 2]> = std::env::args().skip(1).map(edge).collect::<Option<_>>().ok_or(&*usage)?;
    let vertices = edges.iter().flatten().max().ok_or(usage)? + 1;
    for (power, coefficient) in chromatic_polynomial(vertices, &edges)?.iter().enumerate().rev() {
        println!("x^{power}: {coefficient}");
    }
    Ok(())
}
