//! The reference against the definitions, written out as literal sums.

use super::*;
use crate::Matrix;

fn moduli() -> impl Iterator<Item = Modulus> {
    let texts = ["1", "2", "12", "61", "1e9", "998244353", "4294967291", "2^32", "2^64"];
    texts.into_iter().map(|text| text.parse().unwrap())
}

fn words(seed: u64, len: usize) -> Vec<u64> {
    let mut random = Random(seed);
    (0..len).map(|_| random.word()).collect()
}

/// `c[t]`, the sum of `a[i] * b[j]` over the pairs that `combine` takes to t.
fn pairs(
    a: &[u64],
    b: &[u64],
    len: usize,
    m: Modulus,
    combine: impl Fn(usize, usize) -> Option<usize>,
) -> Vec<u64> {
    let mut sums = vec![0u64; len];
    for (i, &x) in a.iter().enumerate() {
        for (j, &y) in b.iter().enumerate() {
            if let Some(t) = combine(i, j) {
                sums[t] = ((sums[t] as u128 + x as u128 * y as u128) % m.get()) as u64;
            }
        }
    }
    sums
}

fn disjoint_pairs(a: &[u64], b: &[u64], m: Modulus) -> Vec<u64> {
    pairs(a, b, a.len(), m, |i, j| (i & j == 0).then_some(i | j))
}

/// `out[i]`, the sum of `entry(i, j) * a[j]`.
fn times_matrix(a: &[u64], m: Modulus, entry: impl Fn(usize, usize) -> i128) -> Vec<u64> {
    let term = |i, j| (entry(i, j) * a[j] as i128).rem_euclid(m.get() as i128) as u128;
    (0..a.len()).map(|i| ((0..a.len()).map(|j| term(i, j)).sum::<u128>() % m.get()) as u64).collect()
}

type Combine = fn(usize, usize) -> usize;

fn ops() -> [(Op, usize, Combine); 8] {
    let zeta_of_max = Matrix::new(3, [1, 0, 0, 1, 1, 0, 1, 1, 1]).unwrap();
    [
        (Op::Xor, 32, |i, j| i ^ j),
        (Op::Or, 32, |i, j| i | j),
        (Op::And, 32, |i, j| i & j),
        (Op::Add(30), 30, |i, j| (i + j) % 30),
        (Op::Add(5), 25, |i, j| (i + j) % 5 + (i / 5 + j / 5) % 5 * 5),
        (Op::Min(5), 25, |i, j| (i % 5).min(j % 5) + (i / 5).min(j / 5) * 5),
        (Op::Matrix(zeta_of_max), 9, |i, j| (i % 3).max(j % 3) + (i / 3).max(j / 3) * 3),
        (Op::Digits(vec![Op::Add(3), Op::Max(4), Op::Xor]), 24, |i, j| {
            (i + j) % 3 + (i / 3 % 4).max(j / 3 % 4) * 3 + ((i / 12) ^ (j / 12)) * 12
        }),
    ]
}

#[test]
fn convolutions_are_sums_over_pairs() {
    for m in moduli() {
        for (op, len, combine) in ops() {
            for (a, b) in [(words(1, len - 1), words(2, 7)), (vec![u64::MAX; len], vec![u64::MAX; len])] {
                let expected = pairs(&a, &b, len, m, |i, j| Some(combine(i, j)));
                assert_eq!(convolve(&op, &a, &b, m), Some(expected), "{op} modulo {m}");
            }
        }
        let (a, b) = (words(3, 64), words(4, 41));
        assert_eq!(convolve(&Op::Subset, &a, &b, m), Some(disjoint_pairs(&a, &b, m)));
        for (a, b) in [(&a[..], &b[..]), (&a[..1], &b[..1]), (&a[..2], &b[..1]), (&a[..32], &b[..34])] {
            let expected = pairs(a, b, a.len() + b.len() - 1, m, |i, j| Some(i + j));
            assert_eq!(convolve(&Op::Poly, a, b, m), Some(expected));
        }
    }
}

#[test]
fn transforms_are_products_with_their_matrices() {
    // No entry of the matrix is a unit modulo 12, though its determinant is -1.
    const F: [i128; 4] = [2, 3, 3, 4];
    type Entry = fn(usize, usize) -> i128;
    let kinds: [(Op, usize, Entry); 6] = [
        (Op::Xor, 16, |i, j| (-1i128).pow((i & j).count_ones())),
        (Op::Or, 13, |i, j| (i & j == j).into()),
        (Op::And, 13, |i, j| (i & j == i).into()),
        (Op::Max(4), 14, |i, j| (j % 4 <= i % 4 && j / 4 <= i / 4).into()),
        (Op::Min(4), 14, |i, j| (j % 4 >= i % 4 && j / 4 >= i / 4).into()),
        (Op::Matrix(Matrix::new(2, F).unwrap()), 4, |i, j| F[i % 2 * 2 + j % 2] * F[i / 2 * 2 + j / 2]),
    ];
    for m in moduli() {
        for (op, len, entry) in &kinds {
            let a = words(5, *len);
            let spectrum = times_matrix(&a, m, entry);
            assert_eq!(transform(op, &a, m).as_ref(), Some(&spectrum), "{op} modulo {m}");
            let exists = *op != Op::Xor || m.get() % 2 == 1;
            let residues = times_matrix(&a, m, |i, j| (i == j).into());
            assert_eq!(inverse_transform(op, &spectrum, m), exists.then_some(residues), "{op} modulo {m}");
        }
    }
}

#[test]
fn the_dft_takes_its_root_from_the_smallest_primitive_root() {
    for (prime, generator, len) in [(61, 2i128, 12), (41, 6, 20), (41, 6, 5), (23, 5, 11)] {
        let (m, a) = (Modulus::new(prime as u64).unwrap(), words(6, len));
        let power = |exponent: usize| (0..exponent).fold(1, |product, _| product * generator % prime as i128);
        let spectrum = times_matrix(&a, m, |i, j| power((prime - 1) / len * (i * j % len)));
        let op = Op::Add(len as u64);
        assert_eq!(transform(&op, &a, m).as_ref(), Some(&spectrum));
        assert_eq!(inverse_transform(&op, &spectrum, m), Some(a.iter().map(|x| x % prime as u64).collect()));
    }
    for m in [998_244_353, 91] {
        assert_eq!(transform(&Op::Add(3), &[1, 2, 3], Modulus::new(m).unwrap()), None);
    }
}

#[test]
fn powers_are_repeated_products() {
    for m in moduli() {
        for (op, len) in
            ops().map(|(op, len, _)| (op, len)).into_iter().chain([(Op::Subset, 16), (Op::Poly, 5)])
        {
            let a = words(7, len);
            let mut product = power(&op, &a, 0, m).unwrap();
            for exponent in 1..7 {
                product = convolve(&op, &product, &a, m).unwrap();
                assert_eq!(power(&op, &a, exponent, m).as_ref(), Some(&product), "{op} modulo {m}");
            }
            assert_eq!(power(&op, &a, 1, m), multiply(&a, &vec![1; len], m));
        }
    }
}

#[test]
fn subset_sums_count_every_choice_of_items() {
    let (counts, items) = ([2, 0, 5, 1, 0, 0, 0, 3], [0, 0, 2, 2, 2, 2, 2, 3, 7, 7, 7]);
    let mut ways = [0; 9];
    for choice in 0..1 << items.len() {
        let chosen = || (0..items.len()).filter(|item| choice >> item & 1 == 1).map(|item| items[item]);
        ways[chosen().sum::<usize>() % 3 + chosen().map(|item| item / 3).sum::<usize>() % 3 * 3] += 1;
    }
    for m in moduli() {
        assert_eq!(subset_sums(&Op::Add(3), &counts, m), multiply(&ways, &[1; 9], m));
    }
}

/// The sum over the partitions of a set of the product of their blocks.
fn partitions(a: &[u64], set: usize, m: Modulus) -> u128 {
    let blocks =
        (1..=set).filter(|block| block & set == *block && block.trailing_zeros() == set.trailing_zeros());
    let terms = blocks.map(|block| a[block] as u128 * partitions(a, set ^ block, m) % m.get());
    (terms.sum::<u128>() + u128::from(set == 0)) % m.get()
}

#[test]
fn series_meet_their_definitions() {
    for m in moduli() {
        let mut a = multiply(&words(8, 32), &[1; 32], m).unwrap();
        a[0] = 0;
        let expected: Vec<u64> = (0..32).map(|set| partitions(&a, set, m) as u64).collect();
        assert_eq!(exp(&a, m).as_ref(), Some(&expected));
        assert_eq!(log(&expected, m).as_ref(), Some(&a));

        a[0] = 7;
        let mut monomial = pairs(&[1], &[1], 32, m, |_, _| Some(0));
        assert_eq!(disjoint_pairs(&inverse(&a, m).unwrap(), &a, m), monomial);
        let (f, mut sum) = (words(9, 8), vec![0; 32]);
        for &coefficient in &f {
            for (total, &x) in sum.iter_mut().zip(&monomial) {
                *total = ((*total as u128 + coefficient as u128 * x as u128) % m.get()) as u64;
            }
            monomial = disjoint_pairs(&monomial, &a, m);
        }
        assert_eq!(compose(&f, &a, m), sum);
    }
    let m = Modulus::new(12).unwrap();
    assert_eq!([exp(&[1, 1], m), log(&[5, 1], m), inverse(&[2, 1], m)], [None, None, None]);
}

#[test]
fn every_case_of_the_catalogue_has_an_answer() {
    for case in catalogue(6).into_iter().chain(catalogue(9)) {
        assert!(case.expected().is_some(), "{case}");
    }
}

#[test]
fn a_wrong_entry_a_wrong_length_and_a_missing_refusal_are_differences() {
    let case = Case::new(Task::Exp, Modulus::new(7).unwrap(), 2);
    assert_eq!(case.difference(&Ok(vec![1, 2]), Some(&[1, 2])), None);
    for expected in [Some(&[1, 3][..]), Some(&[1]), None] {
        assert!(case.difference(&Ok(vec![1, 2]), expected).is_some());
    }
    assert!(case.difference(&Err(crate::Error::Gpu("lost".into())), None).is_some());
}
