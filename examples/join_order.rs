//! The cheapest order in which to join some tables, from the number of rows in the join of each set of them.
//!
//! A set is a string of bits, with table 1 on the right. One that is not listed, such as a cross product, is never made.
//! A plan costs the rows of all the joins in it.
//!
//! `cargo run --release --example join_order -- samples/joins.csv`

use std::error::Error;
use std::path::Path;

use kronvolve::{Engine, Job, Modulus, Semiring, Witness, io};

/// The least cost, and the sets that the plan makes.
pub fn cheapest_plan(table: &Path) -> kronvolve::Result<Witness<f64>> {
    let reading = io::ReadOptions::new().keys("tables").semiring(Semiring::MinPlus);
    let mut rows = io::read::<f64>(table, Modulus::NONE, &reading)?.to_vec();
    rows.resize(rows.len().next_power_of_two(), f64::INFINITY);
    // Every plan reads each table once, so that is left out of the cost.
    for table in 0..rows.len().ilog2() {
        rows[1 << table] = 0.0;
    }
    let (engine, job) = (Engine::new(), Job::tree().semiring(Semiring::MinPlus));
    let costs = engine.run(&job, &[&rows])?;
    Ok(engine.witnesses(&job, &[&rows], &costs, None)?.remove(0))
}

/// The part of a plan that makes one of its sets, in brackets.
pub fn spelled(plan: &[u64], set: u64) -> String {
    // The sets are in rising order, so the last one inside this set is one of its two halves.
    match plan.iter().rfind(|&&part| part != set && part & !set == 0) {
        Some(&half) => format!("({} {})", spelled(plan, set ^ half), spelled(plan, half)),
        None => (set.ilog2() + 1).to_string(),
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("usage: join_order TABLE")?;
    let plan = cheapest_plan(path.as_ref())?;
    let all = plan.sets.last().ok_or("the listed sets allow no plan that joins every table")?;
    println!("{} makes {} rows", spelled(&plan.sets, *all), plan.value);
    Ok(())
}
