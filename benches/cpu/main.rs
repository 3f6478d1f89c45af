//! The CPU engine and its peers. Every benchmark uses one thread unless its name says otherwise.

mod batches;
mod bits;
mod conventions;
mod jobs;
mod numbers;
mod peers;
mod scaling;
mod semirings;
mod support;

use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1));
    targets = jobs::bitwise, jobs::sets, jobs::axes, jobs::poly, numbers::numbers, semirings::semirings, bits::bits,
        peers::poly, peers::negacyclic, peers::ntts,
        conventions::transforms, conventions::products,
        scaling::sizes, scaling::moduli, scaling::threads, scaling::tiny, scaling::lengths, batches::against_loops
}
criterion_main!(benches);
