//! Families of cases that both engines must answer.

use kronvolve::internals::reference::Task::*;
use kronvolve::internals::reference::{Case, catalogue};
use kronvolve::{Matrix, Modulus, Op, Order};

use super::{modulus, op, prime};

pub const GOLDILOCKS: &str = "2^64-2^32+1";

/// The moduli at which a sum or a lazy reduction first needs another bit, and the nearest primes.
pub fn boundary_moduli() -> Vec<Modulus> {
    let near = |power: u64| [power - 1, power, power + 1];
    let one_word =
        [1, 2, 3, 1_073_741_789, 1_073_741_827, 2_147_483_659, 4_294_967_291, (1 << 32) - 1, 1 << 32];
    let one_word = one_word.into_iter().chain(near(1 << 30)).chain(near(1 << 31));
    let two_words = ["2^32+1", "2^33", "1e18", "2^63", "2^63+1", GOLDILOCKS, "2^64-1", "2^64"];
    one_word.map(|value| Modulus::new(value).unwrap()).chain(two_words.map(modulus)).collect()
}

/// Each boundary modulus with every entry M - 1, and with entries that are not reduced.
pub fn at_boundaries(bits: u32) -> Vec<Case> {
    let len = 1 << bits;
    let matrix =
        Op::Matrix(Matrix::new(4, [-1, -1, -1, -1, 0, -1, -1, -1, 0, 0, -1, -1, 0, 0, 0, -1]).unwrap());
    let tasks = [
        (Transform(Op::Xor), len),
        (InverseTransform(Op::Xor), len),
        (Transform(Op::Or), len),
        (InverseTransform(Op::And), len),
        (Convolve(Op::Xor), len),
        (Convolve(Op::Or), len),
        (Convolve(Op::And), len),
        (Convolve(Op::Subset), len),
        (Convolve(Op::Poly), len / 2),
        (Convolve(op("max:7")), 343),
        (Convolve(op("add:3")), 243),
        (Convolve(matrix), 256),
        (Multiply, len),
        (Power(Op::Xor, u64::MAX), 64),
        (Power(op("add:6"), 3), 36),
        (SubsetSums(op("add:4")), 64),
        (Exp, 128),
        (Inverse, 128),
    ];
    let mut cases = Vec::new();
    for modulus in boundary_moduli() {
        for (task, len) in tasks.clone() {
            let unreduced = Case::new(task, modulus, len);
            cases.extend([Case { seed: None, ..unreduced.clone() }, unreduced]);
        }
    }
    cases
}

/// The bitwise jobs on 2^bits entries.
pub fn bitwise(bits: u32) -> impl Iterator<Item = Case> {
    let tasks = [Op::Xor, Op::Or, Op::And]
        .map(|op| [Transform(op.clone()), InverseTransform(op.clone()), Convolve(op)]);
    tasks.into_iter().flatten().map(move |task| Case::new(task, prime(), 1 << bits))
}

/// Inputs that need padding, or that keep a length which is no power of the axis.
pub fn ragged() -> Vec<Case> {
    let mut cases = Vec::new();
    for lens in [[1, 1], [1, 2], [3, 1], [5, 17], [100, 33], [257, 256]] {
        for name in ["xor", "or", "and", "max:3", "min:10", "add:7", "subset", "add:4,min:9,max:8"] {
            let tasks =
                [Transform(op(name)), InverseTransform(op(name)), Convolve(op(name)), Power(op(name), 2)];
            cases.extend(tasks.map(|task| Case { lens, ..Case::new(task, prime(), lens[0]) }));
        }
        cases.extend(
            [Exp, Log, Inverse, Compose(vec![3, 1, 4])].map(|task| Case::new(task, prime(), lens[0])),
        );
    }
    cases
}

/// Products whose length is next to a power of two, and products with one short factor.
pub fn polynomials(most_bits: u32) -> Vec<Case> {
    let mut cases = Vec::new();
    for (bits, text) in
        (1..=most_bits).flat_map(|bits| ["998244353", "1e9+7", "2^64", GOLDILOCKS].map(|text| (bits, text)))
    {
        let half = 1 << (bits - 1);
        let balanced = [[half, half], [half, half + 1], [half + 1, half + 1], [half + 9, half + half / 4]];
        for lens in balanced.into_iter().chain([[2 * half, 1], [2, 2 * half], [2 * half + 1, 40]]) {
            cases.push(Case { lens, ..Case::new(Convolve(Op::Poly), modulus(text), half) });
        }
    }
    cases
}

/// Batches of products on both sides of the lengths up to which they take no transform.
pub fn short_products() -> Vec<Case> {
    let mut cases = Vec::new();
    for modulus in ["998244353", "1e9", "2^32", "2^61-1", "2^64"].map(modulus) {
        for lens in [[3, 3], [8, 9], [9, 9], [3, 62], [33, 32], [33, 33]] {
            let case = Case { lens, ..Case::new(Convolve(Op::Poly), modulus, lens[0]) };
            let largest = Case { seed: None, ..case.clone() };
            cases.extend([
                largest.batch(16, 16),
                Case { wide: true, ..case.clone() }.batch(21, 1),
                case.batch(35, 35),
            ]);
        }
        cases.push(Case::new(Convolve(op("trunc:7")), modulus, 7).batch(19, 19));
        cases.push(Case::new(Convolve(op("nega:27")), modulus, 27).batch(19, 1));
        cases.push(Case::new(Power(Op::Poly, 5), modulus, 4).batch(17, 17));
    }
    cases
}

/// Single axes whose length is a large prime, a prime power or a composite, with and without their root.
pub fn long_axes() -> Vec<Case> {
    let mut cases = Vec::new();
    for len in [17, 64, 243, 257, 263, 360, 2 * 331, 1009] {
        let add = Op::Add(len as u64);
        let [rooted, wide] = [1 << 31, 1 << 40].map(|near| super::random::prime_with_root(len as u64, near));
        let (nega, twice_rooted) =
            (Op::Nega(len as u64), super::random::prime_with_root(2 * len as u64, 1 << 29));
        for task in [Transform(nega.clone()), InverseTransform(nega.clone()), Convolve(nega.clone())] {
            cases.push(Case::new(task, twice_rooted, len));
        }
        cases.extend([nega, Op::Trunc(len as u64)].map(|op| Case::new(Convolve(op), modulus("2^64"), len)));
        for task in [Transform(add.clone()), InverseTransform(add.clone()), Power(add.clone(), 1 << 60)] {
            cases.extend([rooted, wide].map(|modulus| Case::new(task.clone(), modulus, len)));
        }
        for modulus in
            [rooted, wide, modulus("1e9+7"), modulus("2^64"), Modulus::new(6 * len as u64).unwrap()]
        {
            cases.push(Case::new(Convolve(add.clone()), modulus, len));
        }
        cases.push(Case::new(Power(add, 5), modulus("1e9"), len));
    }
    for len in [255, 1024, 4097, 70_001] {
        cases.push(Case::new(Convolve(Op::Max(len as u64)), modulus("2^32"), len));
        cases.push(Case::new(Convolve(op(&format!("or,min:{len},xor"))), prime(), 4 * len));
    }
    cases
}

/// Every kind of job as a batch: row by row, and with one B for all rows.
pub fn batches(bits: u32, rows: usize) -> Vec<Case> {
    let mut cases = Vec::new();
    for case in catalogue(bits) {
        if case.input_lens().len() == 2 {
            cases.push(case.clone().batch(rows, 1));
        }
        cases.push(case.batch(rows, rows));
    }
    for (name, lens) in
        [("xor", [3, 6]), ("subset", [13, 5]), ("poly", [50, 3]), ("poly", [20, 45]), ("max:3", [1, 1])]
    {
        let case = Case { lens, ..Case::new(Convolve(op(name)), prime(), lens[0]) };
        cases.extend([case.clone().batch(rows, 1), case.batch(rows, rows)]);
    }
    cases
}

/// Every kind of axis and ring, in jobs of about 2^16 entries that can be cut along any digit.
pub fn splittable() -> Vec<Case> {
    let matrix = Op::Matrix(Matrix::new(3, [2, 3, 1, 3, 5, -4, 4, 6, 3]).unwrap());
    let mixed = Op::Digits(
        [op("add:5"), op("max:6"), matrix.clone(), Op::Xor, op("min:7"), Op::Or, op("add:12"), Op::And]
            .into(),
    );
    let rooted = modulus("4293918721");
    vec![
        Case::new(Transform(Op::Xor), prime(), 1 << 16),
        Case::new(InverseTransform(Op::Or), modulus("2^64"), 1 << 16),
        Case::new(Transform(Op::And), prime(), 60_001),
        Case::new(Transform(op("add:16")), prime(), 1 << 16),
        Case::new(InverseTransform(op("min:6")), modulus("2^32"), 46_656),
        Case::new(InverseTransform(mixed.clone()), rooted, 60_480),
        Case::new(Convolve(Op::Xor), modulus("4294967291"), 1 << 16),
        Case::new(Convolve(Op::Xor), modulus("1e9"), 1 << 16),
        Case::new(Convolve(Op::And), modulus("2^64"), 50_000),
        Case::new(Convolve(op("max:40")), prime(), 64_000),
        Case::new(Convolve(op("add:3")), prime(), 19_683),
        Case::new(Convolve(matrix), modulus("1e9"), 59_049),
        Case::new(Convolve(mixed), rooted, 60_480),
        Case::new(Power(Op::Xor, 1 << 60), prime(), 1 << 16),
        Case::new(Power(op("add:6"), 3), modulus("2^58"), 7776),
        Case::new(Convolve(Op::Or), prime(), 1 << 15).batch(3, 1),
        Case::new(Convolve(Op::Xor), prime(), 16).batch(5001, 5001),
        Case::new(Convolve(Op::Subset), prime(), 64).batch(1001, 1),
        Case::new(Convolve(Op::Poly), modulus("1e9+7"), 9).batch(3001, 3001),
        Case::new(Multiply, prime(), 70_001),
        Case::new(Transform(Op::Xor), prime(), 1 << 16).order(Order::Sequency),
        Case::new(InverseTransform(Op::Or), prime(), 1 << 16).order(Order::Reversed),
        Case::new(Transform(Op::Xor), prime(), 1).along([&[250, 3, 70]; 2], &[0]),
        Case::new(Convolve(op("nega:256,same:70,xor")), modulus("3329"), 35_840),
    ]
}

/// DFTs of every power of two in both directions: alone, in a batch, and above other digits of several lengths.
pub fn natural_orders(most_bits: u32) -> Vec<Case> {
    let mut cases = Vec::new();
    for bits in 1..=most_bits {
        let strided = [2, 3, 20, 33].into_iter().filter(|stride| stride << bits <= 1 << most_bits);
        let digits = strided.map(|stride| (op(&format!("max:{stride},add:{}", 1 << bits)), stride << bits));
        for (op, len) in digits.chain([(Op::Add(1 << bits), 1 << bits)]) {
            for task in [Transform(op.clone()), InverseTransform(op)] {
                let [narrow, wide] =
                    ["4293918721", GOLDILOCKS].map(|it| Case::new(task.clone(), modulus(it), len));
                cases.extend([narrow.clone().batch(3, 3), narrow, wide]);
            }
        }
    }
    cases
}

/// Products whose NTT stops at blocks of 2 and of 4, in narrow, full and wide words: alone, under other digits, and in
/// batches.
pub fn short_roots() -> Vec<Case> {
    let mut cases = Vec::new();
    // Each has a root of this order, and none of twice that.
    for (text, order) in [("3329", 256), ("193", 64), ("3221225537", 64), ("4294968001", 64), ("12289", 4096)]
    {
        for (name, len) in [("nega", order), ("nega", 2 * order), ("add", 2 * order), ("add", 4 * order)] {
            let alone = Case::new(Convolve(op(&format!("{name}:{len}"))), modulus(text), len);
            let under = Case::new(Convolve(op(&format!("{name}:{len},max:3,xor"))), modulus(text), 6 * len);
            let largest = Case { seed: None, ..alone.clone() };
            cases.extend([alone.clone().batch(5, 1), alone.batch(3, 3), under, largest]);
        }
    }
    cases
}

/// Spectra in the other orders at every power of two: alone, and down columns of several widths.
pub fn other_orders(most_bits: u32) -> Vec<Case> {
    let mut cases = Vec::new();
    for (bits, columns) in (0..=most_bits).flat_map(|bits| [1, 2, 3, 8, 50].map(|columns| (bits, columns))) {
        let (len, shape) = (1 << bits, [2, 1 << bits, columns]);
        let nega = Op::Nega(len.max(2));
        let ops = [(Op::Xor, Order::Sequency), (Op::Xor, Order::Reversed), (nega, Order::Reversed)];
        for (op, order) in ops.into_iter().filter(|_| columns << bits <= 1 << most_bits) {
            let tasks = [(Transform(op.clone()), prime()), (InverseTransform(op), modulus(GOLDILOCKS))];
            cases.extend(tasks.map(|(task, m)| Case::new(task, m, 1).along([&shape; 2], &[1]).order(order)));
        }
    }
    cases
}
