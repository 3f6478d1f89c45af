//! Files of integers and floats that stand for themselves.

use kronvolve::io::{self, ReadOptions, WriteOptions};
use kronvolve::{BigInt, Error, Modulus, Number};

use crate::{Random, npy, options, prime};

const NONE: Modulus = Modulus::NONE;

fn with_file<T>(
    name: &str,
    content: impl AsRef<[u8]>,
    read: impl FnOnce(&std::path::Path) -> kronvolve::Result<T>,
) -> Result<T, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), content).unwrap();
    read(&folder.path().join(name)).map_err(|error| error.to_string())
}

fn read<N: Number>(name: &str, content: impl AsRef<[u8]>, column: Option<&str>) -> Result<Vec<N>, String> {
    with_file(name, content, |path| Ok(io::read::<N>(path, NONE, &options(column))?.to_vec()))
}

fn read_big(name: &str, content: impl AsRef<[u8]>) -> Vec<BigInt> {
    with_file(name, content, |path| io::read_integers(path, &ReadOptions::new())).unwrap().iter().collect()
}

fn written<N: Number>(
    name: &str,
    values: &[N],
    modulus: Modulus,
    how: WriteOptions,
) -> kronvolve::Result<Vec<u8>> {
    let folder = tempfile::tempdir().unwrap();
    let outcome = io::write(folder.path().join(name), values, modulus, &how);
    assert_eq!(folder.path().read_dir().unwrap().count(), usize::from(outcome.is_ok()));
    outcome.map(|()| std::fs::read(folder.path().join(name)).unwrap())
}

#[test]
fn floats_are_read_however_they_were_saved() {
    let values = [0.5, -1234.125, 3.0, 0.0025, 442.306];
    let texts = [
        ("0.5 -1234.125 3 0.0025 442.306", None),
        ("[.5, -1.234125e3, 3., 2.5E-3, +442.306]", None),
        ("float a[] = {0.5f, -1234.125f, 3.0f, 0.0025f, 442.306f};", None),
        ("array([np.float64(0.5), -1234.125, 3.0, 0.0025, 442.306])", None),
        ("0,5;-1234,125;3;0,0025;442,306", None),
        ("n,x\n1,0.5\n2,\"-1,234.125\"\n3,3\n4,2.5e-03\n5,442.306\n", Some("x")),
        ("Nr;Wert\r\n1;0,5\r\n2;-1.234,125\r\n3;3\r\n4;2,5E-03\r\n5;442,306\r\n", Some("wert")),
    ];
    // Padding takes the text past the end that the fast path leaves alone.
    for ((text, column), padding) in texts.into_iter().flat_map(|text| [(text, 0), (text, 60)]) {
        let text = format!("{text}{}", "\n".repeat(padding));
        assert_eq!(read::<f64>("a.csv", &text, column), Ok(values.into()), "{text}");
        assert_eq!(read::<f32>("a.csv", &text, column), Ok(values.map(|it| it as f32).into()), "{text}");
    }
    let big_endian = values.map(f64::to_be_bytes).concat();
    assert_eq!(read::<f64>("a.npy", npy(1, ">f8", false, "(5,)", &big_endian), None), Ok(values.into()));
    assert_eq!(
        read::<f32>("a.f64", values.map(f64::to_le_bytes).concat(), None),
        Ok(values.map(|it| it as f32).into())
    );
    assert_eq!(
        read::<f64>("a.npy", npy(1, "<f2", false, "(2,)", &[0, 0x38, 1, 0x80]), None),
        Ok(vec![0.5, -(-24f64).exp2()])
    );
    assert_eq!(read::<f64>("a.i32", (-7i32).to_le_bytes(), None), Ok(vec![-7.0]));
    assert_eq!(read::<f64>("a.txt", "1 1.000 100000000000000000000000", None), Ok(vec![1.0, 1.0, 1e23]));
}

#[test]
fn a_value_that_the_type_cannot_hold_is_refused_with_its_place() {
    let refusals = [
        (read::<f32>("a.txt", "1\n1e39", None).err(), ["line 2", "does not fit f32"]),
        (read::<f64>("a.txt", "1.5\n1.0e999", None).err(), ["line 2", "does not fit f64"]),
        (read::<f64>("a.txt", "1.5\nNaN", None).err(), ["line 2", "not a number"]),
        (read::<f64>("a.txt", "1.5\n1.2.3", None).err(), ["line 2", "not a number"]),
        (read::<f64>("a.csv", "a;b\n1;2,5\n2;4.000", Some("b")).err(), ["line 3", "ambiguous"]),
        (
            read::<f32>("a.f32", [1.0, f32::INFINITY].map(f32::to_le_bytes).concat(), None).err(),
            ["[1]", "infinite"],
        ),
        (read::<f32>("a.f64", 1e300f64.to_le_bytes(), None).err(), ["[0]", "does not fit f32"]),
        (read::<i32>("a.txt", "-2147483648\n2147483648", None).err(), ["line 2", "does not fit i32"]),
        (read::<u64>("a.i32", (-1i32).to_le_bytes(), None).err(), ["`-1`", "does not fit u64"]),
        (read::<i64>("a.txt", "10\n1f", None).err(), ["line 2", "not an integer"]),
        (read::<i64>("a.txt", "1\n0.5", None).err(), ["line 2", "f64"]),
    ];
    for (message, words) in refusals {
        assert!(message.as_ref().is_some_and(|it| words.iter().all(|word| it.contains(word))), "{message:?}");
    }
}

#[test]
fn floats_are_written_in_the_fewest_digits_that_read_back_the_same() {
    let text = written("a.txt", &[0.1f32, -2.0, 0.0, 1e30, 1.5e-7, f32::INFINITY], NONE, WriteOptions::new());
    assert_eq!(text.unwrap(), b"0.1 -2 0 1e30 1.5e-7 inf\n");
    let mut random = Random(3);
    let values: Vec<f64> =
        (0..3000).map(|_| f64::from_bits(random.word())).filter(|it| it.is_finite()).collect();
    let narrow: Vec<f32> =
        values.iter().map(|it| f32::from_bits(it.to_bits() as u32)).filter(|it| it.is_finite()).collect();
    for name in ["a.txt", "a.csv", "a.json", "a.npy", "a.f64"] {
        assert!(
            read(name, written(name, &values, NONE, WriteOptions::new()).unwrap(), None)
                == Ok(values.clone())
        );
        assert!(
            read(name, written(name, &narrow, NONE, WriteOptions::new()).unwrap(), None)
                == Ok(narrow.clone())
        );
    }
}

#[test]
fn a_raw_file_has_the_type_of_its_name_or_the_result_does_not_fit() {
    let (plain, signed) = (WriteOptions::new, || WriteOptions::new().signed(true));
    assert_eq!(written("a.i32", &[-5i64], NONE, plain()).unwrap(), (-5i32).to_le_bytes());
    assert_eq!(written("a.u32", &[-5i64], NONE, signed()).unwrap(), (-5i32).to_le_bytes());
    assert_eq!(written("a.f32", &[1i64 << 40], NONE, plain()).unwrap(), 2f32.powi(40).to_le_bytes());
    assert_eq!(written("a.i64", &[-3.0f32], NONE, plain()).unwrap(), (-3i64).to_le_bytes());
    assert_eq!(written("a.i64", &[998_244_352u32], prime(), signed()).unwrap(), (-1i64).to_le_bytes());
    assert!(written("a.npy", &[1i32], NONE, plain()).unwrap().windows(3).any(|it| it == b"<i4"));
    let misfits = [
        written("a.u32", &[-5i64], NONE, plain()),
        written("a.i32", &[1i64 << 31], NONE, plain()),
        written("a.f32", &[(1i32 << 24) + 1], NONE, plain()),
        written("a.f32", &[1e300f64], NONE, plain()),
        written("a.i64", &[0.5f64], NONE, plain()),
        written("a.i32", &[u32::MAX], Modulus::power_of_two(32).unwrap(), plain()),
    ];
    assert!(
        misfits
            .iter()
            .all(|it| matches!(it, Err(Error::Overflow(message)) if message.contains("does not fit")))
    );
}

#[test]
fn integers_of_any_size_are_read_in_every_spelling_and_written_back() {
    let [large, edge] = [70u32, 63].map(|bits| BigInt::from(1) << bits);
    let text = "+1180591620717411303424 -0x400000000000000000 1_180_591_620_717_411_303_424n 7 9223372036854775808 -9223372036854775808";
    assert_eq!(read_big("a.txt", text), [large.clone(), -&large, large, 7.into(), edge.clone(), -&edge]);
    assert_eq!(read_big("a.u64", [1, 1u64 << 63].map(u64::to_le_bytes).concat()), [1.into(), edge]);
    assert_eq!(
        read_big("a.npy", npy(1, "|i1", true, "(2, 2)", &[1, 255, 3, 128])),
        [1, 3, -1, -128].map(BigInt::from)
    );

    // Lengths around those at which the digits are split.
    let mut random = Random(9);
    let mut number =
        |len| (0..len).map(|place| char::from(b'0' + random.below(9) as u8 + u8::from(place == 0))).collect();
    let numbers: [String; 7] = [20, 1024, 1025, 2048, 2049, 5000, 40_000].map(&mut number);
    let folder = tempfile::tempdir().unwrap();
    let [input, output] = ["a.txt", "b.txt"].map(|name| folder.path().join(name));
    std::fs::write(&input, numbers.join(" -") + "\n").unwrap();
    let integers = io::read_integers(&input, &ReadOptions::new()).unwrap();
    assert_eq!(integers.get(5), Some(-numbers[5].parse::<BigInt>().unwrap()));
    io::write_integers(&output, &integers, &WriteOptions::new()).unwrap();
    assert!(std::fs::read(&input).unwrap() == std::fs::read(&output).unwrap());
}
