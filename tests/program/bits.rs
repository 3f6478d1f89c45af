//! Files of packed bits, `--top` and `reduce`.

use crate::Folder;

/// A table of 2^16 bits, packed and as text.
fn folder() -> Folder {
    let folder = Folder::with(&[("a", "1 -4 0 2"), ("rows", "3 1 4 1 5 9")]);
    folder.output("random 2^16 --mod 2 --seed 1 -o f.bitset");
    folder.output("random 2^16 --mod 2 --seed 1 -o f.txt");
    folder
}

#[test]
fn packed_bits_give_what_their_text_does_in_memory_and_from_disk() {
    let folder = folder();
    // Each with whether the bits stay packed until the device has them, and a limit on memory that makes it stream.
    let jobs = [
        ("transform or F --mod 2", true, "4K"),
        ("transform and F --mod 2 --inverse --len 4", true, "4K"),
        ("transform xor F --polar --over int", true, "64K"),
        ("transform xor F --polar --over int --len 1024 --top 2", true, "7K"),
        ("transform xor F --polar --over f32 --norm ortho --top 3", true, "64K"),
        ("transform or F --mod 2 --signed", false, "64K"),
        ("transform xor F --polar --len 256 --axis 0", false, "64K"),
        ("convolve and F F --over int --top 3", false, "64K"),
    ];
    for (job, is_packed, too_little) in jobs {
        let (expected, job) = (folder.output(&job.replace('F', "f.txt")), job.replace('F', "f.bitset"));
        for memory in ["1G", too_little] {
            let run = folder.run(&format!("{job} --memory {memory} --explain"));
            assert!(run.stdout == expected, "{job}: {}", run.stderr);
            assert_eq!(run.stderr.contains("pack"), is_packed, "{job}: {}", run.stderr);
            assert_eq!(run.stderr.contains("disk"), memory != "1G", "{job}: {}", run.stderr);
        }
    }
}

#[test]
fn a_normal_form_is_written_packed_and_undoes_itself() {
    let folder = folder();
    folder.output("transform or f.bitset --mod 2 -o anf.bitset");
    folder.output("transform or f.txt --mod 2 -o of_text.bitset");
    assert!(folder.read("anf.bitset") == folder.read("of_text.bitset"));
    folder.output("transform or anf.bitset --mod 2 --memory 4K -o anf.bitset");
    assert!(folder.read("anf.bitset") == folder.read("f.bitset"));
    folder.run("transform or f.bitset --over int -o out.bitset").assert_fails(1, &["does not fit"]);
}

#[test]
fn a_spectrum_is_saved_as_i64_whatever_words_found_it() {
    let folder = folder();
    for extra in ["", "--top 2"] {
        folder.output(&format!("transform xor f.bitset --polar --over int {extra} -o packed.npy"));
        folder.output(&format!("transform xor f.txt --polar --over int {extra} -o plain.npy"));
        assert!(folder.read("packed.npy") == folder.read("plain.npy"));
        assert!(String::from_utf8_lossy(&folder.read("packed.npy")[..128]).contains("<i8"));
    }
}

#[test]
fn under_bits_a_bitset_is_text() {
    let folder = Folder::with(&[("f.bitset", "0110\n")]);
    assert_eq!(folder.output("transform or f.bitset --bits left --mod 2"), "0 1 1 0\n");
}

#[test]
fn top_writes_an_index_and_a_value_in_each_format() {
    let folder = folder();
    assert_eq!(folder.output("transform xor a --over int --top 2"), "3 7\n2 -5\n");
    assert_eq!(folder.output("transform xor a --over f32 --norm forward --top 1"), "3 1.75\n");
    assert_eq!(folder.output("power poly a 40 --over int --top 1").split(' ').count(), 2);
    folder.output("transform or rows --over int --len 2 --top 1 -o top.json");
    assert_eq!(folder.read("top.json"), b"[[[1,4]],\n[[1,5]],\n[[1,14]]]\n");
    folder.output("transform xor a --over f32 --top 2 -o top.npy");
    assert_eq!(folder.output("transform same:2 top.npy --over f64"), "3 7\n2 -5\n");
}

#[test]
fn top_is_refused_where_it_means_nothing() {
    let folder = folder();
    folder.run("transform xor a --top 1").assert_fails(1, &["--over int"]);
    folder.run("transform or a --top 1 --semiring max-plus").assert_fails(1, &["semiring"]);
    folder.run("transform xor a --over int --top 0").assert_fails(2, &["--top"]);
    folder.run("random 4 --top 1").assert_fails(2, &["--top"]);
}

#[test]
fn reduce_works_along_rows_and_columns() {
    let folder = folder();
    assert_eq!(folder.output("reduce max rows --len 3 --over int"), "4\n9\n");
    assert_eq!(folder.output("reduce min a --over f64"), "-4\n");
    assert_eq!(folder.output("reduce sum rows --len 3 --axis 0 --mod 10"), "4 6 3\n");
    let ones = folder.read("f.bitset").iter().map(|byte| byte.count_ones()).sum::<u32>();
    assert_eq!(folder.output("reduce sum f.bitset --over int --memory 64K"), format!("{ones}\n"));
    folder.run("reduce max a").assert_fails(2, &["--over"]);
}

#[test]
fn the_extremes_of_a_file_are_right_in_memory_and_from_disk() {
    let folder = folder();
    let mut words = vec![1; 1 << 16];
    (words[5], words[9]) = (u64::MAX, 1 << 63);
    for name in ["a.u64", "a.i64"] {
        folder.write(name, bytemuck::cast_slice::<u64, u8>(&words));
    }
    let cases = [
        ("max a.u64", u64::MAX.to_string()),
        ("min a.u64", "1".into()),
        ("max a.u64 --top 1", format!("0 {}", u64::MAX)),
        ("max a.i64", "1".into()),
        ("min a.i64", i64::MIN.to_string()),
    ];
    for (job, expected) in cases {
        for memory in ["1G", "64K"] {
            let found = folder.output(&format!("reduce {job} --over int --memory {memory}"));
            assert_eq!(found.trim_end(), expected, "{job} in {memory}");
        }
    }
    folder.run("reduce max a.u64 --over int --memory 64K -o out.npy").assert_fails(1, &["does not fit"]);
}
