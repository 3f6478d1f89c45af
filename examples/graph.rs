//! Counts a graph's proper k-colourings and its connected spanning subgraphs.
//!
//! The file is DIMACS `.col`, or an edge list with two vertex names a line. The library gives each
//! count as a residue; `--exact` repeats it under enough moduli to fix the integer.
//!
//! `cargo run --release --example graph -- samples/petersen.col 3 --exact`

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;

use kronvolve::{Engine, Job, Modulus, Op};
use num_bigint::BigUint;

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
fn by_edges_inside(graph: &[usize], weight: impl Fn(usize) -> u32) -> Vec<u32> {
    let mut edges = vec![0u32];
    for neighbours in graph {
        for set in 0..edges.len() {
            edges.push(edges[set] + (set & neighbours).count_ones());
        }
    }
    edges.into_iter().map(|count| weight(count as usize)).collect()
}

/// A colouring is a split of the vertices into k independent sets, in order.
pub fn colourings(engine: &Engine, graph: &[usize], k: u64, m: Modulus) -> kronvolve::Result<u32> {
    let independent = by_edges_inside(graph, |edges| u32::from(edges == 0));
    Ok(engine.power(Op::Subset, &independent, k, m)?[independent.len() - 1])
}

/// Every subgraph is a partition into connected ones, so "all" is the exp of "connected".
pub fn connected_subgraphs(engine: &Engine, graph: &[usize], m: Modulus) -> kronvolve::Result<u32> {
    let doublings = std::iter::successors(Some(1), |&x| Some(m.reduce(2 * i128::from(x)) as u32));
    let powers_of_two: Vec<u32> = doublings.take(graph.len().pow(2)).collect();
    let all = by_edges_inside(graph, |edges| powers_of_two[edges]);
    Ok(engine.run(&Job::log(m), &[&all])?[all.len() - 1])
}

/// The integer up to `bound` that has these residues, by the Chinese remainder theorem.
pub fn exact(
    bound: &BigUint,
    residue: impl Fn(Modulus) -> kronvolve::Result<u32>,
) -> kronvolve::Result<BigUint> {
    let (mut value, mut product) = (BigUint::ZERO, BigUint::from(1u32));
    // The moduli need only be coprime, since the library is exact under any.
    let mut m = (1u32 << 30) + 1;
    while product <= *bound {
        m -= 2;
        let Some(inverse) = product.modinv(&m.into()) else { continue };
        let gap = residue(Modulus::new(m.into())?)? + m - &value % m;
        value += gap * inverse % m * &product;
        product *= m;
    }
    Ok(value)
}

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let (path, k, wants_exact) = match &args[..] {
        [path, k] => (path, k.parse()?, false),
        [path, k, flag] if flag == "--exact" => (path, k.parse()?, true),
        _ => return Err("usage: graph FILE COLOURS [--exact]".into()),
    };
    let graph = parse(&std::fs::read_to_string(path).map_err(|error| format!("{path}: {error}"))?)?;
    let edges = graph.iter().map(|neighbours| neighbours.count_ones()).sum::<u32>() / 2;
    println!("{} vertices, {edges} edges", graph.len());

    let engine = Engine::new();
    let count = |bound: BigUint, residue: &dyn Fn(Modulus) -> kronvolve::Result<u32>| {
        if wants_exact {
            return exact(&bound, residue).map(|count| count.to_string());
        }
        let p = Modulus::new(998_244_353)?;
        Ok(format!("{} (mod {p})", residue(p)?))
    };
    let proper = count(BigUint::from(k).pow(graph.len() as u32), &|m| colourings(&engine, &graph, k, m))?;
    println!("proper {k}-colourings: {proper}");
    let connected = count(BigUint::from(2u32).pow(edges), &|m| connected_subgraphs(&engine, &graph, m))?;
    println!("connected spanning subgraphs: {connected}");
    Ok(())
}
