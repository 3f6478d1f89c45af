//! Each witness is a valid choice, and has the stated value.

use kronvolve::internals::NumberType::F64;
use kronvolve::internals::reference::Task::{self, *};
use kronvolve::internals::reference::{Case, InSemiring, Random};
use kronvolve::{Job, Modulus, Number, Op, Semiring};

use crate::common::integers::slices;
use crate::common::semirings::CHOOSING;
use crate::engine;

fn is_partition(set: u64, blocks: &[u64]) -> bool {
    blocks.iter().fold(0, |union, block| union | block) == set && blocks.iter().sum::<u64>() == set
}

/// Whether every node of several elements is made of two others, and no node is left over.
fn is_tree(set: u64, nodes: &[u64]) -> bool {
    let is_nested = |&x: &u64| nodes.iter().all(|&y| [0, x, y].contains(&(x & y)));
    let is_split = |&node: &u64| {
        node.is_power_of_two()
            || nodes
                .iter()
                .any(|&child| child != node && child & !node == 0 && nodes.contains(&(node ^ child)))
    };
    let is_whole = nodes.last() == Some(&set) && nodes.len() as u32 == 2 * set.count_ones() - 1;
    is_whole && nodes.iter().all(|node| node & !set == 0 && is_nested(node) && is_split(node))
}

/// The product that some sets stand for, if they are a valid choice.
fn value_of(task: &Task, semiring: InSemiring, [a, b]: [&[f64]; 2], set: u64, sets: &[u64]) -> Option<f64> {
    let at = |values: &[f64], set: u64| values.get(set as usize).copied().unwrap_or(semiring.zero());
    let is_rising = sets.is_sorted_by(|x, y| x < y) && !sets.contains(&0);
    let is_valid = match (task, sets) {
        (Transform(Op::Or), &[chosen]) => chosen & !set == 0,
        (Transform(Op::And), &[chosen]) => set & !chosen == 0,
        (Transform(_), &[chosen]) => {
            (0..6).all(|digit| chosen / 3u64.pow(digit) % 3 <= set / 3u64.pow(digit) % 3)
        }
        (Convolve(_), &[first, second]) => {
            return is_partition(set, sets).then(|| semiring.times(at(a, first), at(b, second)));
        }
        (Exp, _) => is_rising && is_partition(set, sets),
        (Tree, _) => is_rising && is_tree(set, sets),
        _ => false,
    };
    is_valid.then(|| sets.iter().fold(semiring.one(), |product, &set| semiring.times(product, at(a, set))))
}

/// Random jobs on batches, with many ties and infinities.
fn assert_valid<N: Number>(stored: fn(f64) -> N) {
    let (engine, mut random, mut with_sets) = (engine(), Random(size_of::<N>() as u64), 0);
    let tasks =
        [Transform(Op::Or), Transform(Op::And), Transform(Op::Max(3)), Convolve(Op::Subset), Exp, Tree];
    for (task, semiring) in tasks.iter().cycle().take(300).flat_map(|task| CHOOSING.map(|it| (task, it))) {
        let (len, rows, spread) =
            (1 + random.below(200) as usize, 1 + random.below(3) as usize, random.pick(&[2, 9, 1000]));
        let (job, semiring) = (
            Case::in_semiring(task.clone(), semiring, F64, len).batch(rows, rows).job(),
            InSemiring(semiring),
        );
        let mut entry = |_| match random.below(12) {
            0 => semiring.zero(),
            1 => semiring.one(),
            _ => random.below(2 * spread) as f64 - spread as f64,
        };
        let inputs: Vec<Vec<f64>> =
            (0..task.inputs()).map(|_| (0..rows * len).map(&mut entry).collect()).collect();
        let given: Vec<Vec<N>> = inputs.iter().map(|it| it.iter().copied().map(stored).collect()).collect();
        let result = engine.run(&job, &slices(&given)).unwrap();
        let last = (result.len() / rows - 1) as u64;
        let asked = (random.below(3) > 0).then(|| random.below(last + 1));
        let (witnesses, set) =
            (engine.witnesses(&job, &slices(&given), &result, asked).unwrap(), asked.unwrap_or(last));
        assert_eq!(witnesses.len(), rows);
        for (row, witness) in witnesses.iter().enumerate() {
            assert!(witness.value == result[row * (last as usize + 1) + set as usize]);
            if witness.value == stored(semiring.zero()) {
                assert!(witness.sets.is_empty());
                continue;
            }
            let own = [0, task.inputs() - 1].map(|input| &inputs[input][row * len..][..len]);
            let value = value_of(task, semiring, own, set, &witness.sets).map(stored);
            assert!(value == Some(witness.value), "{job} at {set} on {own:?}: {:?}", witness.sets);
            with_sets += 1;
        }
    }
    assert!(with_sets > 1500, "{with_sets}");
}

#[test]
fn each_witness_is_a_split_a_partition_or_a_tree_of_the_stated_value() {
    assert_valid(|value| value);
    assert_valid(|value| value as f32);
    assert_valid(|value| value as i32);
    assert_valid(|value| value as i64);
}

#[test]
fn totals_that_round_still_have_witnesses() {
    let (engine, mut random) = (engine(), Random(4));
    let costs: Vec<f32> = (0..1 << 12).map(|_| random.word() as i64 as f32 / 1e15).collect();
    for (task, job) in [(Exp, Job::exp(Modulus::NONE)), (Tree, Job::tree())] {
        let job = job.semiring(Semiring::MinPlus);
        let best = engine.run(&job, &[&costs]).unwrap();
        let witness = engine.witnesses(&job, &[&costs], &best, None).unwrap().remove(0);
        let exact: Vec<f64> = costs.iter().copied().map(f64::from).collect();
        let total = value_of(&task, InSemiring(Semiring::MinPlus), [&exact; 2], 4095, &witness.sets).unwrap();
        assert!((total / f64::from(witness.value) - 1.0).abs() < 1e-5, "{total} {witness:?}");
    }
}

#[test]
fn lines_along_another_dimension_have_a_witness_each() {
    let job = Job::transform(Op::Or, Modulus::NONE).semiring(Semiring::MaxPlus).along(&[4, 2], &[0]);
    let values = [0, 9, 7, 1, 2, 1, 3, 1];
    let best = engine().run::<i32>(&job, &[&values]).unwrap();
    let witnesses = engine().witnesses(&job, &[&values], &best, None).unwrap();
    assert_eq!(
        witnesses.into_iter().map(|it| (it.value, it.sets)).collect::<Vec<_>>(),
        [(7, vec![1]), (9, vec![0])]
    );
}

#[test]
fn a_job_without_a_witness_and_a_set_past_the_end_are_refused() {
    let (exp, values) = (Job::exp(Modulus::NONE), [0.0, 1.0]);
    let refusal = |job: Job, result: &[f64], set| {
        engine().witnesses(&job, &[&values], result, set).unwrap_err().to_string()
    };
    assert!(refusal(exp.clone(), &values, None).contains("min-plus"));
    assert!(refusal(exp.clone().semiring(Semiring::LogSumExp), &values, None).contains("min-plus"));
    assert!(
        refusal(Job::power(Op::Subset, 2, Modulus::NONE).semiring(Semiring::MinPlus), &values, None)
            .contains("no witness")
    );
    assert!(refusal(exp.clone().semiring(Semiring::MinPlus), &values, Some(2)).contains("its last is 1"));
    assert!(refusal(exp.semiring(Semiring::MinPlus), &[0.0], None).contains('2'));
}
