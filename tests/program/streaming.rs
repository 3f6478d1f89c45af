use crate::Folder;

/// Inputs of 2 MiB each, which the jobs below get 1 MiB for.
fn folder() -> Folder {
    let folder = Folder::with(&[]);
    folder.output("random 2^19 --seed 1 -o a.u32");
    folder.output("random 2^19 --seed 2 --signed -o b.npy");
    folder
}

#[test]
fn streaming_writes_the_same_bytes_as_working_in_memory() {
    let folder = folder();
    folder.output("random 2^19 --seed 3 --mod 2^58 -o c.u64");
    folder.output("random 2^19 --seed 4 --len 2^7 -o rows.npy");
    let jobs = [
        ("transform xor a.u32", "u32"),
        ("transform and b.npy --inverse --signed", "npy"),
        ("convolve xor a.u32 b.npy", "npy"),
        ("convolve or a.u32 b.npy", "txt"),
        ("power max:4 a.u32 1e18", "u64"),
        ("transform xor c.u64 --mod 2^58", "u64"),
        ("convolve subset rows.npy a.u32", "npy"),
    ];
    for (job, extension) in jobs {
        let whole = folder.run(&format!("{job} --explain -o whole.{extension}"));
        let streamed = folder.run(&format!("{job} --explain -o streamed.{extension} --memory 1M"));
        assert_eq!((whole.status, streamed.status), (Some(0), Some(0)), "{job}: {streamed:?}");
        assert!(streamed.stderr.contains("disk") && !whole.stderr.contains("disk"), "{job}: {streamed:?}");
        assert!(
            folder.read(&format!("whole.{extension}")) == folder.read(&format!("streamed.{extension}")),
            "{job}"
        );
    }
    assert!(folder.names().iter().all(|name| !name.starts_with('.')));
}

#[test]
fn a_padded_job_has_the_same_answer_on_either_side_of_fitting() {
    let folder = Folder::with(&[]);
    folder.output("random 2^18-5 -o a.u32");
    let expected = folder.output("convolve xor a.u32 a.u32");
    for megabytes in 1..=7 {
        assert!(
            folder.output(&format!("convolve xor a.u32 a.u32 --memory {megabytes}M")) == expected,
            "{megabytes}"
        );
    }
}

#[test]
fn a_streamed_job_may_replace_its_input_or_print() {
    let folder = folder();
    let original = folder.read("a.u32");
    assert!(folder.output("transform xor a.u32 --memory 1M") == folder.output("transform xor a.u32"));
    folder.output("transform xor a.u32 --memory 1M -o a.u32");
    assert!(folder.read("a.u32") != original);
    folder.output("transform xor a.u32 --inverse --memory 1M -o a.u32");
    assert!(folder.read("a.u32") == original);
}

#[test]
fn fortran_order_streams_as_row_order_does() {
    let folder = folder();
    for shape in ["(2, 262144)", "(131072, 4)"] {
        let dict = format!("{{'descr': '<u4', 'fortran_order': True, 'shape': {shape}, }}\n");
        folder.write(
            "f.npy",
            [b"\x93NUMPY\x01\x00", &[dict.len() as u8, 0][..], dict.as_bytes(), &folder.read("a.u32")]
                .concat(),
        );
        assert!(
            folder.output("transform or f.npy --memory 512K") == folder.output("transform or f.npy"),
            "{shape}"
        );
    }
}

#[test]
fn what_can_neither_fit_nor_stream_is_refused() {
    let folder = folder();
    folder.output("random 2^19 -o a.txt");
    folder.run("transform xor a.txt --memory 1M -o out").assert_fails(1, &["a.txt", "--memory", ".npy"]);
    folder.run("series exp a.u32 --memory 1M -o out").assert_fails(1, &["series exp", "MiB"]);
    folder.run("transform add:2^19 a.u32 --memory 1M -o out").assert_fails(1, &["add:", "MiB"]);
    assert_eq!(folder.names(), ["a.txt", "a.u32", "b.npy"]);
}

#[test]
fn the_memory_that_a_refusal_asks_for_is_enough() {
    let folder = folder();
    folder.write("counts.u32", vec![0; 4 << 18]);
    for job in ["transform add:2^19 a.u32", "series inverse a.u32", "subset-sums xor counts.u32"] {
        let refusal = folder.run(&format!("{job} --memory 1M -o out.u32"));
        refusal.assert_fails(1, &["needs", "raise --memory"]);
        let needed = refusal.stderr.split_once("needs ").unwrap().1.split_once(" MiB").unwrap().0;
        folder.output(&format!("{job} --memory {needed}M -o out.u32"));
        folder.output(&format!("{job} -o whole.u32"));
        assert!(folder.read("out.u32") == folder.read("whole.u32"), "{job}");
    }
}
