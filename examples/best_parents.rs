//! The best Bayesian network for one order of its variables, and the order's total score over all networks.
//!
//! A network's score is the sum, over its variables, of a local score for the variable's parents. One zeta transform
//! finds every variable's best parents among every set of candidates. After that, scoring an order takes only lookups.
//!
//! `cargo run --release --example best_parents`

use kronvolve::{Engine, Job, Modulus, Op, Result, Semiring};

pub struct Network {
    /// A set for each variable, or none if it has no parents that are allowed.
    pub parents: Vec<Option<u64>>,
    pub score: f64,
    /// The logarithm of the sum of e^score, over all the networks that follow the order.
    pub order_score: f64,
}

/// `scores` has a row for each variable, with the logarithmic score of each set of parents, or minus infinity.
pub fn best_network(scores: &[f64], order: &[usize]) -> Result<Network> {
    let (engine, sets) = (Engine::new(), 1 << order.len());
    let zeta = |semiring| Job::transform(Op::Or, Modulus::NONE).semiring(semiring);
    let best = engine.run(&zeta(Semiring::MaxPlus).batch(sets), &[scores])?;
    let total = engine.run(&zeta(Semiring::LogSumExp).batch(sets), &[scores])?;

    let (mut network, mut earlier) =
        (Network { parents: vec![None; order.len()], score: 0.0, order_score: 0.0 }, 0);
    for &variable in order {
        let row = variable * sets..(variable + 1) * sets;
        let found = engine.witnesses(
            &zeta(Semiring::MaxPlus),
            &[&scores[row.clone()]],
            &best[row.clone()],
            Some(earlier),
        )?;
        network.parents[variable] = found[0].sets.first().copied();
        network.score += found[0].value;
        network.order_score += total[row][earlier as usize];
        earlier |= 1 << variable;
    }
    Ok(network)
}

fn main() -> Result<()> {
    let (names, no) = (["rain", "sprinkler", "wet grass"], f64::NEG_INFINITY);
    let scores = [
        [-50.0, no, -46.0, no, -41.0, no, -33.0, no],
        [-63.0, -59.0, no, no, -48.0, -40.0, no, no],
        [-69.0, -60.0, -54.0, -31.0, no, no, no, no],
    ];
    let network = best_network(scores.as_flattened(), &[0, 1, 2])?;
    for (name, parents) in names.iter().zip(&network.parents) {
        let parents: Vec<&str> =
            (0..3).filter(|it| parents.unwrap_or(0) >> it & 1 == 1).map(|it| names[it]).collect();
        println!("{name} depends on {parents:?}");
    }
    println!("the network scores {}, and its order {:.3}", network.score, network.order_score);
    Ok(())
}
