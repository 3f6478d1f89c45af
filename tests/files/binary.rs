use kronvolve::Modulus;
use kronvolve::io::{self, ReadOptions};

use crate::{VALUES, assert_refused, integers, load, npy, prime};

/// `VALUES` as each type holds them, little-endian, with the size of the parts that have a byte order.
pub fn typed() -> Vec<(&'static str, usize, Vec<u8>)> {
    let all = |bytes: &dyn Fn(i64) -> Vec<u8>| VALUES.into_iter().flat_map(bytes).collect();
    let residue = |value: i64| prime().reduce(value.into());
    vec![
        ("i2", 2, all(&|value| (value as i16).to_le_bytes().into())),
        ("i4", 4, all(&|value| (value as i32).to_le_bytes().into())),
        ("i8", 8, all(&|value| value.to_le_bytes().into())),
        ("u4", 4, all(&|value| (residue(value) as u32).to_le_bytes().into())),
        ("u8", 8, all(&|value| (residue(value) + (998_244_353 << 33)).to_le_bytes().into())),
        ("f4", 4, all(&|value| (value as f32).to_le_bytes().into())),
        ("f8", 8, all(&|value| (value as f64).to_le_bytes().into())),
        ("c16", 8, all(&|value| [(value as f64).to_le_bytes(), (-0f64).to_le_bytes()].concat())),
    ]
}

#[test]
fn npy_of_every_version_type_and_byte_order_reads_the_same() {
    for (code, part, little) in typed() {
        let big: Vec<u8> = little.chunks(part).flat_map(|part| part.iter().rev().copied()).collect();
        for (major, name) in [(1, "a.npy"), (2, "A.NPY"), (3, "no-extension")] {
            for (descr, data) in [(format!("<{code}"), &little), (format!(">{code}"), &big)] {
                assert_eq!(
                    integers(name, npy(major, &descr, false, "(8,)", data), None),
                    Ok(VALUES.into()),
                    "{descr}"
                );
            }
        }
    }
}

#[test]
fn small_types_and_scalars_read_as_numpy_defines_them() {
    let read =
        |descr, shape, data: &[u8]| integers("a.npy", npy(1, descr, false, shape, data), None).unwrap();
    assert_eq!(read("|b1", "(3,)", &[0, 1, 2]), [0, 1, 1]);
    assert_eq!(read("|i1", "(2L,)", &[0x80, 0x7f]), [-128, 127]);
    assert_eq!(read("|u1", "()", &[0xff]), [255]);
    assert_eq!(read(">f2", "(4,)", &[0x3c, 0, 0xc0, 0, 0x67, 0xff, 0x80, 0]), [1, -2, 2047, 0]);
    #[cfg(target_arch = "x86_64")]
    assert_eq!(read("<f16", "(1,)", &0xdead_c000_c000_0000_0000_0000_u128.to_le_bytes()), [-3]);
}

#[test]
fn fortran_order_gives_the_same_rows() {
    for (rows, columns) in [(2, 4), (1, 5), (5, 1), (3, 9001), (9001, 3), (130, 170)] {
        let by_columns = (0..columns).flat_map(|x| (0..rows).map(move |y| y * columns + x));
        let data: Vec<u8> = by_columns.flat_map(u32::to_le_bytes).collect();
        let file = npy(1, "<u4", true, &format!("({rows}, {columns})"), &data);
        let array = load("a.npy", file, prime(), &ReadOptions::new()).unwrap();
        assert_eq!(array.row_len(), Some(columns as usize));
        assert!(array.iter().copied().eq(0..u64::from(rows * columns)), "{rows} x {columns}");
    }
}

#[test]
fn raw_words_have_the_width_of_their_name_whatever_the_word() {
    let folder = tempfile::tempdir().unwrap();
    let (narrow, wide) = (folder.path().join("a.U32"), folder.path().join("a.u64"));
    std::fs::write(&narrow, u64::MAX.to_le_bytes()).unwrap();
    std::fs::write(&wide, u64::MAX.to_le_bytes()).unwrap();
    let (ten, full, options) =
        (Modulus::new(10).unwrap(), Modulus::power_of_two(64).unwrap(), ReadOptions::new());
    assert_eq!(*io::read::<u64>(&narrow, full, &options).unwrap(), [u64::from(u32::MAX); 2]);
    assert_eq!(*io::read::<u64>(&wide, full, &options).unwrap(), [u64::MAX]);
    assert_eq!(*io::read::<u32>(&wide, ten, &options).unwrap(), [5]);
    assert!(io::read::<u32>(&wide, full, &options).is_err());
}

#[test]
fn floats_that_are_not_exact_integers_are_refused_with_their_index() {
    let doubles =
        [(1.5, "`1.5` is a fraction"), (5e-324, "fraction"), (f64::NAN, "NaN"), (f64::INFINITY, "infinite")];
    for (value, cause) in doubles.into_iter().chain([(2f64.powi(53), "exact"), (-1e300, "`-1e300`")]) {
        let data = [0.0, 1.0, value, 3.0].map(f64::to_le_bytes).concat();
        assert_refused("a.npy", npy(1, "<f8", false, "(2, 2)", &data), None, &["[1, 0]", cause]);
    }
    assert_refused("a.npy", npy(1, "<f4", false, "(1,)", &16_777_216f32.to_le_bytes()), None, &["2^24"]);
    let complex = [1f32, 2.0].map(f32::to_le_bytes).concat();
    assert_refused("a.npy", npy(1, "<c8", false, "(1,)", &complex), None, &["imaginary"]);
}

#[test]
fn a_header_that_disagrees_with_its_file_is_refused() {
    let file = |descr, shape, bytes| npy(1, descr, false, shape, &vec![0; bytes]);
    let cases = [
        (file("<u4", "(4,)", 15), "cut off"),
        (file("<u4", "(4,)", 20), "after the end"),
        (file("<u8", "(1099511627776,)", 8), "cut off"),
        (file("<u8", "(18446744073709551616, 18446744073709551616)", 8), "cut off"),
        (file("<u4", "(0,)", 0), "empty"),
        (file("<u4", "(-1,)", 4), "shape"),
        (file("<u4", "(1, 1, 1)", 4), "3 dimensions"),
        (file("|O", "(1,)", 8), "pickled"),
        (file("<U2", "(1,)", 8), "`<U2`"),
        (npy(9, "<u4", false, "(1,)", &[0; 4]), "version 9"),
        (b"\x93NUMPY\x02\x00\xff\xff\xff\xff{".into(), "cut off"),
        (b"1 2 3 4 5 6 7 8".into(), "text"),
    ];
    for (bytes, cause) in cases {
        assert_refused("a.npy", bytes, None, &[cause]);
    }
    assert_refused("a.u64", [0; 12], None, &["12 bytes", "cut off"]);
    assert_refused("a.u32", [], None, &["empty"]);
    assert_refused("a.u32", file("<u4", "(1,)", 4), None, &["rename"]);
}
