//! Jobs from a file of packed bits.

use kronvolve::internals::NumberType::I64;
use kronvolve::internals::reference::Case;
use kronvolve::internals::reference::Task::*;
use kronvolve::{Engine, Modulus, Op, io};

use super::modulus;

/// Runs jobs on 2^bits bits from a file to a file, packed and not, and compares them with the reference.
pub fn assert_streams(engine: &Engine, bits: u32) {
    let (len, two) = (1 << bits, modulus("2"));
    let cases = [
        (Case::new(PackedTransform(Op::Or), two, len), "out.bitset"),
        (Case::new(PackedTransform(Op::And), two, 8).batch(len / 8, 1), "out.npy"),
        (Case::plain(Walsh, I64, len), "out.npy"),
        (Case::plain(Walsh, I64, len).top(6), "out.txt"),
        (Case::plain(Walsh, I64, 16).batch(len / 16, 1).top(1), "out.i64"),
    ];
    let folder = tempfile::tempdir().unwrap();
    for (case, name) in cases {
        let [input, output] = ["f.bitset", name].map(|name| folder.path().join(name));
        io::write(&input, &case.inputs()[0], two, &io::WriteOptions::new()).unwrap();
        engine.run_files(&case.job(), &[&input], Some(&output), false).unwrap();
        let found = io::read::<i64>(&output, Modulus::NONE, &io::ReadOptions::new()).unwrap();
        let mut expected = case.expected().unwrap();
        if case.top.is_some() {
            // No index here has a high part.
            expected = expected.chunks(3).flat_map(|record| record[1..].to_vec()).collect();
        }
        assert!(found.iter().map(|&value| case.modulus.reduce(value.into())).eq(expected), "{case}");
    }
}
