//! The examples against brute force and published values. Their `main`s go unused here.
#![allow(dead_code)]

#[path = "../examples/chromatic.rs"]
mod chromatic;
#[path = "../examples/codeforces_1103e.rs"]
mod codeforces_1103e;
#[path = "../examples/codeforces_453d.rs"]
mod codeforces_453d;
#[path = "../examples/graph.rs"]
mod graph;
#[path = "../examples/gym_102978g.rs"]
mod gym_102978g;
#[path = "../examples/lattice.rs"]
mod lattice;
#[path = "../examples/luogu_p5577.rs"]
mod luogu_p5577;
#[path = "../examples/sbox.rs"]
mod sbox;
#[path = "../examples/shapley.rs"]
mod shapley;

use kronvolve::{BigInt, Engine, Job, Modulus};

fn prime() -> Modulus {
    Modulus::new(998_244_353).unwrap()
}

fn spaced(values: &[usize]) -> String {
    values.iter().map(|value| format!("{value} ")).collect()
}

fn add_without_carry(x: usize, y: usize, base: usize) -> usize {
    if x + y == 0 { 0 } else { (x + y) % base + base * add_without_carry(x / base, y / base, base) }
}

/// Every sequence of `len` picks from `items`.
fn sequences(items: &[usize], len: u32) -> impl Iterator<Item = Vec<usize>> {
    let n = items.len();
    (0..n.pow(len)).map(move |code| (0..len).map(|i| items[code / n.pow(i) % n]).collect())
}

#[test]
fn codeforces_453d_agrees_with_its_sample_and_with_taking_each_step() {
    let sample = codeforces_453d::solve(include_str!("../samples/codeforces_453d.txt"));
    assert_eq!(sample.unwrap(), [14, 6, 6, 14]);

    let (mut e, b, p) = (vec![3, 1, 4, 1, 5, 9, 2, 999_999_999], [7, 123_456_789, 0, 11], 1_000_000_000);
    let answer = codeforces_453d::solve(&format!("3 37 {p} {} {}", spaced(&e), spaced(&b))).unwrap();
    for _ in 0..37 {
        let entry = |u: usize| (0..8).map(|v| e[v] * b[(u ^ v).count_ones() as usize] % p).sum::<usize>() % p;
        e = (0..8).map(entry).collect();
    }
    assert_eq!(answer, e.iter().map(|&x| x as u64).collect::<Vec<_>>());
}

#[test]
fn codeforces_1103e_agrees_with_its_sample_and_with_trying_every_sequence() {
    let sample = codeforces_1103e::solve(include_str!("../samples/codeforces_1103e.txt"));
    assert_eq!(sample.unwrap(), [16, 0, 64, 0]);

    let items = [0, 3, 99_999, 11_114, 50_005, 3];
    let mut ways = vec![0; 100_000];
    for picks in sequences(&items, 6) {
        ways[picks.iter().fold(0, |sum, &item| add_without_carry(sum, item, 10))] += 1;
    }
    assert_eq!(codeforces_1103e::solve(&format!("6 {}", spaced(&items))).unwrap(), ways[..6]);
}

#[test]
fn gym_102978g_agrees_with_playing_every_game() {
    // Positions come after all that they can move to, so one pass finds the losing ones.
    let mut losing: Vec<Vec<usize>> = Vec::new();
    for position in sequences(&[0, 1, 2, 3], 8) {
        let reaches = |next: &Vec<usize>| {
            let piles = || position.iter().zip(next);
            piles().all(|(from, to)| to <= from) && piles().filter(|(from, to)| to < from).count() <= 6
        };
        if !losing.iter().any(reaches) {
            losing.push(position);
        }
    }
    let expected = losing.iter().filter(|position| !position.contains(&0)).count();
    assert!(expected > 0);
    assert_eq!(gym_102978g::solve("3 8 1 2 3").unwrap() as usize, expected);
}

#[test]
fn luogu_p5577_agrees_with_trying_every_subset() {
    let items = ["0", "15", "15", "203", "555", "41", "300", "300", "124", "2"];
    for base in [5, 6] {
        let items: Vec<_> = items.into_iter().filter(|item| base == 6 || !item.contains('5')).collect();
        let mut ways = vec![0; base * base * base];
        for subset in 0..1 << items.len() {
            let chosen = (0..items.len()).filter(|i| subset >> i & 1 == 1);
            let values = chosen.map(|i| usize::from_str_radix(items[i], base as u32).unwrap());
            ways[values.fold(0, |sum, value| add_without_carry(sum, value, base))] += 1;
        }
        let input = format!("{} {base} 3 {}", items.len(), items.join(" "));
        assert_eq!(luogu_p5577::solve(&input).unwrap(), ways);
    }
}

#[test]
fn the_petersen_graph_has_120_and_12960_colourings() {
    let petersen = graph::parse(include_str!("../samples/petersen.col")).unwrap();
    let count = |k| graph::colourings(&Engine::new(), &petersen, k).unwrap();
    assert_eq!([2, 3, 4].map(count), [0, 120, 12960].map(BigInt::from));
}

#[test]
fn k5_has_728_connected_spanning_subgraphs() {
    let k5 = graph::parse(include_str!("../samples/k5.edges")).unwrap();
    assert_eq!(graph::connected_subgraphs(&Engine::new(), &k5).unwrap(), 728.into());
}

#[test]
fn the_count_for_k12_passes_64_bits() {
    let (engine, k12): (_, Vec<usize>) = (Engine::new(), (0..12).map(|v| 0xfff ^ 1 << v).collect());
    let count = graph::connected_subgraphs(&engine, &k12);
    // OEIS A001187, the connected labelled graphs.
    assert_eq!(count.unwrap().to_string(), "73354596206766622208");
}

#[test]
fn exp_of_all_ones_gives_the_bell_numbers() {
    let nonempty: Vec<u32> = (0..1 << 10).map(|set| u32::from(set != 0)).collect();
    let partitions = Engine::new().run(&Job::exp(prime()), &[&nonempty]).unwrap();
    let bell = [1, 1, 2, 5, 15, 52, 203, 877, 4140, 21147, 115_975];
    assert!((0..1usize << 10).all(|set| partitions[set] == bell[set.count_ones() as usize]));
}

#[test]
fn the_aes_sbox_has_nonlinearity_112_uniformity_4_and_degree_7() {
    let double = |x: u8| (x << 1) ^ ((x >> 7) * 0x1b);
    let times = |x: u8, y: u8| (0..8).rev().fold(0, |sum, bit| double(sum) ^ ((y >> bit & 1) * x));
    let inverse = |x| (1..=255).find(|&y| times(x, y) == 1).unwrap_or(0);
    let affine = |x: u8| (0..5).fold(0x63, |sum, turn| sum ^ x.rotate_left(turn));
    let aes: Vec<u32> = (0..=255).map(|x| affine(inverse(x)).into()).collect();
    assert_eq!(sbox::parse(include_str!("../samples/aes_sbox.txt")).unwrap(), aes);

    let found = sbox::analyse(&Engine::new(), &aes).unwrap();
    assert_eq!((found.nonlinearity, found.differential_uniformity, found.degree), (112, 4, 7));
}

#[test]
fn an_sbox_with_fewer_outputs_than_inputs_has_the_tables_of_the_definition() {
    let table = [1u32, 3, 0, 0, 2, 3, 1, 0, 2, 2, 2, 1, 0, 3, 1, 1];
    let found = sbox::analyse(&Engine::new(), &table).unwrap();
    let count = |holds: &dyn Fn(u32, u32) -> bool| (0..).zip(table).filter(|&(x, y)| holds(x, y)).count();
    let masks = || (0..16u32).flat_map(|a| (0..4u32).map(move |b| (a, b)));
    let lat = masks().map(|(a, b)| count(&|x, y| ((a & x) ^ (b & y)).count_ones() % 2 == 0) as i32 - 8);
    let rows = (0..16).flat_map(|a| sbox::lat_row(&Engine::new(), &table, a).unwrap());
    assert!(rows.eq(lat.clone()));
    let bias = lat.zip(masks()).filter(|(_, (_, b))| *b != 0).map(|(entry, _)| entry.unsigned_abs()).max();
    assert_eq!(Some(8 - found.nonlinearity), bias);
    let ddt = masks().filter(|&(a, _)| a != 0).map(|(a, b)| count(&|x, y| table[(x ^ a) as usize] ^ y == b));
    assert_eq!(Some(found.differential_uniformity as usize), ddt.max());
}

#[test]
fn malformed_input_is_an_error() {
    for text in ["", "x", "64 1 5 1", "2 1 100000"] {
        assert!(codeforces_453d::solve(text).is_err() && codeforces_1103e::solve(text).is_err());
        assert!(gym_102978g::solve(text).is_err() && luogu_p5577::solve(text).is_err());
    }
    for text in ["", "a a", "1 2 3", "p edge 2 1\ne 1 3", "p edge 99999999999 0"] {
        assert!(graph::parse(text).is_err(), "{text}");
    }
    for text in ["", "1 2 3", "0 0xg", "0 99999"] {
        assert!(sbox::parse(text).is_err(), "{text}");
    }
}

#[test]
fn the_petersen_graphs_chromatic_polynomial_is_the_published_one() {
    let edges: Vec<[usize; 2]> =
        (0..5).flat_map(|v| [[v, (v + 1) % 5], [v, v + 5], [v + 5, (v + 2) % 5 + 5]]).collect();
    let published = [0, -704, 2606, -4305, 4275, -2861, 1353, -455, 105, -15, 1];
    assert_eq!(chromatic::chromatic_polynomial(10, &edges).unwrap(), published.map(BigInt::from));
}

#[test]
fn lattice_products_agree_with_the_schoolbook_and_the_ntt_with_fips_204() {
    let schoolbook = |a: &[u32], b: &[u32], q: u64| -> Vec<u32> {
        let term = |t: usize, i: usize| {
            (if i > t { -1 } else { 1 }) * i64::from(a[i]) * i64::from(b[(256 + t - i) % 256])
        };
        (0..256).map(|t| (0..256).map(|i| term(t, i)).sum::<i64>().rem_euclid(q as i64) as u32).collect()
    };
    let (engine, words) = (Engine::new(), (0..768u32).map(|i| i.pow(3) % 8_380_417).collect::<Vec<_>>());
    let (vector, b) = words.split_at(512);
    let expected: Vec<u32> =
        vector.chunks(256).flat_map(|a| schoolbook(a, b, lattice::KEM_MODULUS)).collect();
    assert_eq!(lattice::kem_products(&engine, vector, b).unwrap(), expected);
    let a = &vector[256..];
    assert_eq!(lattice::dsa_product(&engine, a, b).unwrap(), schoolbook(a, b, lattice::DSA_MODULUS));

    // The NTT of x is the last layer's roots, each with both signs: the standard's zetas from number 128 on.
    let zetas = [1753, 6_444_997, 5_720_892, 6_924_527];
    let expected: Vec<u32> = zetas.into_iter().flat_map(|zeta| [zeta, 8_380_417 - zeta]).collect();
    assert_eq!(lattice::dsa_ntt(&engine, &[0, 1]).unwrap()[..8], expected);
}

#[test]
fn shapley_values_are_those_of_the_glove_game_and_of_every_order_of_arrival() {
    let assert_near = |found: Vec<f64>, expected: &[f64]| {
        assert!(
            found.len() == expected.len() && found.iter().zip(expected).all(|(x, y)| (x - y).abs() < 1e-9),
            "{found:?}"
        );
    };
    let gloves = concat!(env!("CARGO_MANIFEST_DIR"), "/samples/gloves.csv");
    assert_near(shapley::shapley_values(gloves.as_ref()).unwrap(), &[1.0 / 6.0, 1.0 / 6.0, 2.0 / 3.0]);

    let worth = |coalition: usize| (coalition * coalition % 11) as f64 / 4.0;
    let mut expected = [0.0; 4];
    for order in sequences(&[0, 1, 2, 3], 4).filter(|order| (0..4).all(|player| order.contains(&player))) {
        let mut present = 0;
        for player in order {
            expected[player] += (worth(present | 1 << player) - worth(present)) / 24.0;
            present |= 1 << player;
        }
    }
    let rows: String =
        (0..16).rev().map(|coalition| format!("{},{coalition:04b}\n", worth(coalition))).collect();
    let table = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&table, format!("worth,coalition\n{rows}")).unwrap();
    assert_near(shapley::shapley_values(table.path()).unwrap(), &expected);
}
