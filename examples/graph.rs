//! Counts a graph's proper k-colourings and its connected spanning subgraphs.
//!
//! The file is DIMACS `.col`, or an edge list with two vertex names a line. Both counts are exact.
//!
//! `cargo run --release --example graph -- samples/petersen.col 3`

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;

use kronvolve::{BigInt, Engine, Integers, Job, Modulus, Op};

const MAX_VERTICES: usize = 30;

/// The neighbours of each vertex, as a bitmask. An edge given twice counts once.
pub fn parse(text: &str) -> Result<Vec<usize>, Box<dyn Error>> {
    let dimacs = text.lines().any(|line| line.starts_with("p edge") || line.starts_with("p col"));
    let (mut names, mut edges) = (BTreeSet::new(), Vec::new());
    for (number, line) in (1..).zip(text.lines()) {
        let words: Vec<_> = line.split_whitespace().take_while(|word| !word.starts_with('#')).collect();
        match (dimacs, &words[..]) {
            (_, []) | (true, ["c", ..]) => {}
            (true, ["p", _, n, _]) => {
                names.extend((1..=n.parse::<usize>()?).take(MAX_VERTICES + 1).map(|v| v.to_string()));
            }
            (true, &["e", u, v]) | (false, &[u, v]) if u != v => edges.push([u, v]),
            _ => return Err(format!("line {number}: {line:?} is not an edge between two vertices").into()),
        }
    }
    if !dimacs {
        names.extend(edges.iter().flatten().map(|name| name.to_string()));
    }
    if !(1..=MAX_VERTICES).contains(&names.len()) {
        return Err(format!("the graph must have from 1 to {MAX_VERTICES} vertices").into());
    }
    let numbers: BTreeMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
    let vertex = |name| numbers.get(name).copied().ok_or(format!("the p line has no vertex {name}"));
    let mut graph = vec![0; names.len()];
    for [u, v] in edges {
        graph[vertex(u)?] |= 1 << vertex(v)?;
        graph[vertex(v)?] |= 1 << vertex(u)?;
    }
    Ok(graph)
}

/// For each set of vertices, `weight` of the number of edges inside it.
fn by_edges_inside<T>(graph: &[usize], weight: impl Fn(u32) -> T) -> Vec<T> {
    let mut edges = vec![0u32];
    for neighbours in graph {
        for set in 0..edges.len() {
            edges.push(edges[set] + (set & neighbours).count_ones());
        }
    }
    edges.into_iter().map(weight).collect()
}

fn at_all_vertices(counts: Integers) -> BigInt {
    counts.get(counts.len() - 1).expect("that is the last set")
}

/// A colouring is a split of the vertices into k independent sets, in order.
pub fn colourings(engine: &Engine, graph: &[usize], k: u64) -> kronvolve::Result<BigInt> {
    let independent = by_edges_inside(graph, |edges| i32::from(edges == 0));
    engine.run_exact(&Job::power(Op::Subset, k, Modulus::NONE), &[&independent]).map(at_all_vertices)
}

/// Every subgraph is a partition into connected ones, so "all" is the exp of "connected".
pub fn connected_subgraphs(engine: &Engine, graph: &[usize]) -> kronvolve::Result<BigInt> {
    let all = by_edges_inside(graph, |edges| BigInt::from(1) << edges);
    engine.run_exact(&Job::log(Modulus::NONE), &[&all]).map(at_all_vertices)
}

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let [path, colours] = &args[..] else { return Err("usage: graph FILE COLOURS".into()) };
    let graph = parse(&std::fs::read_to_string(path).map_err(|error| format!("{path}: {error}"))?)?;
    let edges = graph.iter().map(|neighbours| neighbours.count_ones()).sum::<u32>() / 2;
    println!("{} vertices, {edges} edges", graph.len());

    let engine = Engine::new();
    println!("proper {colours}-colourings: {}", colourings(&engine, &graph, colours.parse()?)?);
    println!("connected spanning subgraphs: {}", connected_subgraphs(&engine, &graph)?);
    Ok(())
}
