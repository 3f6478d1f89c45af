//! Values that are listed by the size of their sets.

use kronvolve::io::{self, ReadOptions};
use kronvolve::{BigInt, Error, Modulus, Semiring};

use crate::{load, npy, prime};

fn by_size() -> ReadOptions {
    ReadOptions::new().by_size(true)
}

/// Every set of so many elements, sorted by its size and then by the list of its elements.
fn listed_sets(elements: u32) -> Vec<u64> {
    let mut sets: Vec<u64> = (0..1 << elements).collect();
    sets.sort_by_key(|set| {
        (set.count_ones(), (0..elements).filter(|bit| set >> bit & 1 == 1).collect::<Vec<_>>())
    });
    sets
}

#[test]
fn each_value_goes_to_its_set_with_the_empty_one_listed_or_not() {
    for elements in 0..=11 {
        let natural: Vec<u64> = (0..1 << elements).collect();
        // A lone value is that of the empty set.
        for first in 0..=usize::from(elements > 1) {
            let listed = &listed_sets(elements)[first..];
            let text: String = listed.iter().map(|set| format!("{set} ")).collect();
            assert_eq!(*load("a.txt", text, prime(), &by_size()).unwrap(), natural);
            assert_eq!(*load("a.u64", bytemuck::cast_slice(listed), prime(), &by_size()).unwrap(), natural);
        }
    }
}

#[test]
fn each_row_of_a_batch_is_a_list_of_its_own() {
    let bytes: Vec<u8> = (1..=14).collect();
    let array = load("a.npy", npy(1, "|u1", false, "(2, 7)", &bytes), prime(), &by_size()).unwrap();
    assert_eq!(*array, [0, 1, 2, 4, 3, 5, 6, 7, 0, 8, 9, 11, 10, 12, 13, 14]);
    assert_eq!(array.dimensions(), [2, 8]);
}

#[test]
fn every_kind_of_number_is_put_in_order() {
    let folder = tempfile::tempdir().unwrap();
    let saved = |name: &str, content: &[u8]| {
        std::fs::write(folder.path().join(name), content).unwrap();
        folder.path().join(name)
    };
    let integers = |path| io::read_integers(path, &by_size()).unwrap().iter().collect::<Vec<_>>();
    let natural = [0, 1, 2, -4, 3, 5, 6, 7].map(BigInt::from);
    assert_eq!(integers(saved("a.txt", b"1 2 3 -4 5 6 7")), natural);
    assert_eq!(integers(saved("a.i32", bytemuck::cast_slice(&[1i32, 2, 3, -4, 5, 6, 7]))), natural);
    let long = integers(saved("a.txt", b"1 2 0x100000000000000000000 -4 5 6 7"));
    assert_eq!(long[3..6], [(-4).into(), BigInt::from(1) << 80, 5.into()]);

    let signs = io::read::<i32>(saved("a.txt", b"0 0 0 1 0 0 0 1"), Modulus::NONE, &by_size().polar(true));
    assert_eq!(*signs.unwrap(), [1, 1, 1, 1, -1, 1, 1, -1]);
    let signs = io::read::<i32>(saved("a.txt", b"0 1 1"), Modulus::NONE, &by_size().polar(true));
    assert_eq!(*signs.unwrap(), [1, 1, -1, -1]);
    let signs = io::read_integers(saved("a.txt", b"0 1 1"), &by_size().polar(true));
    assert_eq!(signs.unwrap().to_numbers::<i64>().unwrap(), [1, 1, -1, -1]);

    let costs =
        io::read::<f32>(saved("a.txt", b"1 2 0.5"), Modulus::NONE, &by_size().semiring(Semiring::MinPlus));
    let costs = costs.unwrap();
    assert_eq!(*costs, [f32::INFINITY, 1.0, 2.0, 0.5]);
    assert!(costs.notes()[0].contains("the empty set is absent"));
}

#[test]
fn a_list_that_lacks_other_sets_or_the_memory_for_its_copy_is_refused() {
    let refusal = load("a.txt", "1 2 3 4 5 6", prime(), &by_size()).unwrap_err().to_string();
    assert!(refusal.contains("this has 6"), "{refusal}");
    let refusal = load("a.u64", vec![0; 1 << 16], prime(), &by_size().memory(100_000)).unwrap_err();
    assert!(matches!(&refusal, Error::TooLarge(message) if message.contains("held twice")), "{refusal}");
}
