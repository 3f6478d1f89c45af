//! The examples that find a best choice, against brute force. Their `main`s go unused here.
#![allow(dead_code)]

#[path = "../examples/best_parents.rs"]
mod best_parents;
#[path = "../examples/join_order.rs"]
mod join_order;
#[path = "../examples/steiner.rs"]
mod steiner;

use kronvolve::internals::reference::Random;

/// The least cost of joining some results into one, by trying every pair at every step.
fn cheapest_by_trying(results: &[usize], rows: &[f64]) -> f64 {
    let pairs = (0..results.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
    let after_joining = |(first, second): (usize, usize)| {
        let mut rest = results.to_vec();
        rest[first] |= results[second];
        rest.remove(second);
        rows[rest[first]] + cheapest_by_trying(&rest, rows)
    };
    pairs.map(after_joining).reduce(f64::min).unwrap_or(0.0)
}

#[test]
fn the_join_order_is_the_cheapest_of_all_sequences_of_joins() {
    let plan = join_order::cheapest_plan(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/joins.csv").as_ref())
        .unwrap();
    assert_eq!((plan.value, join_order::spelled(&plan.sets, 15).as_str()), (600.0, "(1 ((2 3) 4))"));

    let (mut random, table) = (Random(1), tempfile::NamedTempFile::new().unwrap());
    for _ in 0..20 {
        let mut size =
            |set| if set < 63 && random.below(3) == 0 { f64::INFINITY } else { random.below(1000) as f64 };
        let rows: Vec<f64> = (0..64).map(&mut size).collect();
        let listed =
            (1..64).filter(|&set| rows[set].is_finite()).map(|set| format!("{set:06b},{}\n", rows[set]));
        std::fs::write(&table, format!("tables,rows\n{}", listed.collect::<String>())).unwrap();
        let plan = join_order::cheapest_plan(table.path()).unwrap();
        assert_eq!(plan.value, cheapest_by_trying(&[1, 2, 4, 8, 16, 32], &rows));
        let joins = plan.sets.iter().filter(|set| !set.is_power_of_two());
        assert_eq!(plan.value, joins.map(|&set| rows[set as usize]).sum::<f64>());
    }
}

#[test]
fn the_steiner_tree_is_the_lightest_of_all_sets_of_edges_that_connect_the_terminals() {
    let mut random = Random(2);
    for count in (1..=6).cycle().take(30) {
        let mut edge = |_| (random.below(8) as usize, random.below(8) as usize, random.below(20) as f64);
        let (edges, terminals): (Vec<_>, Vec<_>) = ((0..12).map(&mut edge).collect(), (0..count).collect());
        let chosen = |choice: usize| (0..12).filter(move |it| choice >> it & 1 == 1).map(|it| edges[it]);
        let connects = |&choice: &usize| {
            let grow = |reached: u32, (u, v, _): (usize, usize, f64)| {
                let ends = 1 << u | 1 << v;
                if reached & ends == 0 { reached } else { reached | ends }
            };
            (0..8).fold(1, |reached, _| chosen(choice).fold(reached, grow)).trailing_ones() >= count as u32
        };
        let weights = (0..1 << 12).filter(connects).map(|choice| chosen(choice).map(|edge| edge.2).sum());
        assert_eq!(
            steiner::steiner_weight(8, &edges, &terminals).unwrap(),
            weights.fold(f64::INFINITY, f64::min)
        );
    }
}

#[test]
fn the_best_parents_and_the_orders_score_are_those_of_all_networks_that_follow_it() {
    let (mut random, order, candidates) = (Random(3), [2, 0, 3, 1], [0b0100, 0b1101, 0b0000, 0b0101]);
    let scores: Vec<f64> = (0..64).map(|_| -5000.0 - random.below(1000) as f64 / 64.0).collect();
    let score = |parents: &[u64; 4]| (0..4).map(|it| scores[16 * it + parents[it] as usize]).sum::<f64>();
    let networks = (0..1u64 << 16).map(|code| [0, 4, 8, 12].map(|shift| code >> shift & 15));
    let allowed: Vec<[u64; 4]> =
        networks.filter(|it| it.iter().zip(candidates).all(|(set, all)| set & !all == 0)).collect();
    let best = allowed.iter().map(score).fold(f64::NEG_INFINITY, f64::max);
    let total = best + allowed.iter().map(|it| (score(it) - best).exp()).sum::<f64>().ln();

    let network = best_parents::best_network(&scores, &order).unwrap();
    let parents = [0, 1, 2, 3].map(|variable| network.parents[variable].unwrap());
    assert!(allowed.contains(&parents) && score(&parents) == best && network.score == best);
    assert!((network.order_score - total).abs() < 1e-10);
}
