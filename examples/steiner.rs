//! The lightest tree that connects some terminals of a graph, by the method of Dreyfus and Wagner.
//!
//! Row v of the table has, for each set of terminals, the lightest tree on that set and vertex v. Such a tree is a path
//! from v to some vertex, and there two smaller trees meet. The meetings at all vertices are one batch of convolutions.
//!
//! `cargo run --release --example steiner`

use kronvolve::{Engine, Job, Modulus, Op, Semiring};

/// An edge is its two ends and its weight, which is not negative. The weight is infinite if no tree connects the terminals.
pub fn steiner_weight(
    vertices: usize,
    edges: &[(usize, usize, f64)],
    terminals: &[usize],
) -> kronvolve::Result<f64> {
    let sets = 1 << terminals.len();
    let mut table = vec![f64::INFINITY; vertices * sets];
    table.iter_mut().step_by(sets).for_each(|empty| *empty = 0.0);
    for (bit, vertex) in terminals.iter().enumerate() {
        table[vertex * sets + (1 << bit)] = 0.0;
    }
    let engine = Engine::new();
    let meet = Job::convolve(Op::Subset, Modulus::NONE).semiring(Semiring::MinPlus).batch(sets);
    // Each round finishes the sets that have one more terminal.
    for _ in terminals {
        table = engine.run(&meet, &[&table, &table])?;
        while extend_by_an_edge(&mut table, sets, edges) {}
    }
    Ok(table.chunks(sets).map(|row| row[sets - 1]).fold(f64::INFINITY, f64::min))
}

/// Says whether any tree got lighter.
fn extend_by_an_edge(table: &mut [f64], sets: usize, edges: &[(usize, usize, f64)]) -> bool {
    let mut has_changed = false;
    for (from, to, weight) in edges.iter().flat_map(|&(u, v, weight)| [(u, v, weight), (v, u, weight)]) {
        for set in 0..sets {
            let longer = table[from * sets + set] + weight;
            has_changed |= longer < table[to * sets + set];
            table[to * sets + set] = longer.min(table[to * sets + set]);
        }
    }
    has_changed
}

fn main() -> kronvolve::Result<()> {
    // The corners of a square with sides of 10, and its centre, which is 7 from each.
    let edges: Vec<_> =
        (0..4).flat_map(|corner| [(corner, (corner + 1) % 4, 10.0), (corner, 4, 7.0)]).collect();
    println!("the lightest tree on the corners weighs {}", steiner_weight(5, &edges, &[0, 1, 2, 3])?);
    Ok(())
}
