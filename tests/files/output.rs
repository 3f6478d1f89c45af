use std::fs;

use kronvolve::Modulus;
use kronvolve::io::{self, ReadOptions, WriteOptions, Writer};

use crate::{Random, prime};

fn written(name: &str, values: &[u64], modulus: &str, options: WriteOptions) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    io::write(folder.path().join(name), values, modulus.parse().unwrap(), &options).unwrap();
    fs::read(folder.path().join(name)).unwrap()
}

#[test]
fn the_name_chooses_the_format() {
    let (one, batch) = (WriteOptions::new, || WriteOptions::new().row_len(2));
    let cases = [
        ("a", one(), "1 2 3 4\n"),
        ("a.txt", batch(), "1 2\n3 4\n"),
        ("a.csv", one(), "1\n2\n3\n4\n"),
        ("a.CSV", batch(), "1,2\n3,4\n"),
        ("a.tsv", batch(), "1\t2\n3\t4\n"),
        ("a.json", one(), "[1,2,3,4]\n"),
        ("a.json", batch(), "[[1,2],\n[3,4]]\n"),
        ("a.u32", one(), "\x01\0\0\0\x02\0\0\0\x03\0\0\0\x04\0\0\0"),
    ];
    for (name, options, expected) in cases {
        assert_eq!(written(name, &[1, 2, 3, 11], "7", options), expected.as_bytes(), "{name}");
    }
    assert_eq!(written("a.u64", &[6], "7", one().signed(true)), (-1i64).to_le_bytes());
}

#[test]
fn npy_is_version_one_and_as_wide_as_the_modulus() {
    let cases = [
        ("2^32", false, "<u4", 4),
        ("2^32", true, "<i4", 4),
        ("2^33", false, "<u8", 8),
        ("2^64", true, "<i8", 8),
    ];
    for (modulus, signed, descr, width) in cases {
        let file =
            written("a.npy", &[5, 0, 0, 0, 0, 0], modulus, WriteOptions::new().signed(signed).row_len(3));
        let dict = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': (2, 3), }}");
        assert_eq!(file[..128], [b"\x93NUMPY\x01\x00\x76\x00", format!("{dict:117}\n").as_bytes()].concat());
        assert_eq!((file[128], file.len()), (5, 128 + 6 * width));
    }
}

#[test]
fn text_has_the_digits_that_the_standard_library_prints() {
    let mut random = Random(3);
    let mut values: Vec<u64> = (0..20).flat_map(|power| [10u64.pow(power), 10u64.pow(power) - 1]).collect();
    values.extend((0..40_000).map(|_| random.any_size()).chain([u64::MAX, 1 << 63, (1 << 63) - 1]));
    let line = |show: fn(&u64) -> String| values.iter().map(show).collect::<Vec<_>>().join(" ") + "\n";
    assert!(written("a", &values, "2^64", WriteOptions::new()) == line(u64::to_string).as_bytes());
    let signed = line(|&value| (value as i64).to_string());
    assert!(written("a", &values, "2^64", WriteOptions::new().signed(true)) == signed.as_bytes());
}

#[test]
fn signed_turns_at_half_the_modulus() {
    let signed = |values, modulus| written("a", values, modulus, WriteOptions::new().signed(true));
    assert_eq!(signed(&[0, 2, 3, 5], "6"), b"0 2 -3 -1\n");
    assert_eq!(signed(&[0, 3, 4, 6], "7"), b"0 3 -3 -1\n");
    assert_eq!(signed(&[0, 9], "1"), b"0 0\n");
}

#[test]
fn what_is_written_reads_back() {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), Random(5));
    for modulus in ["2", "1000", "998244353", "2^32", "2^58", "2^64"] {
        let modulus: Modulus = modulus.parse().unwrap();
        let values: Vec<u64> = (0..21_000).map(|_| modulus.reduce(random.any_size().into())).collect();
        for name in ["a.txt", "a.csv", "a.tsv", "a.json", "a.npy", "a.u64"] {
            let (path, signed) = (folder.path().join(name), name != "a.u64");
            for options in [WriteOptions::new(), WriteOptions::new().signed(signed).row_len(7)] {
                io::write(&path, &values, modulus, &options).unwrap();
                assert!(
                    *io::read::<u64>(&path, modulus, &ReadOptions::new()).unwrap() == values,
                    "{name} {modulus}"
                );
            }
        }
    }
}

#[test]
fn an_unfinished_writer_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.u32");
    fs::write(&path, "old").unwrap();
    let started = || {
        let mut writer = Writer::create(&path, 2, prime(), &WriteOptions::new()).unwrap();
        writer.append(&[1u32]).unwrap();
        writer
    };
    drop(started());
    assert!(started().finish().is_err());
    assert!(started().append(&[2u32, 3]).is_err());
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn links_are_followed_and_permissions_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let [link, target, plain] = ["link", "target", "plain"].map(|name| folder.path().join(name));
    let mode = |path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    symlink("target", &link).unwrap();
    io::write(&link, &[1u32], prime(), &WriteOptions::new()).unwrap();
    fs::write(&plain, "").unwrap();
    assert_eq!(mode(&target), mode(&plain));

    fs::set_permissions(&target, PermissionsExt::from_mode(0o640)).unwrap();
    io::write(&link, &[2u32], prime(), &WriteOptions::new()).unwrap();
    assert!(link.is_symlink());
    assert_eq!((fs::read(&target).unwrap(), mode(&target)), (b"2\n".into(), 0o640));
}
