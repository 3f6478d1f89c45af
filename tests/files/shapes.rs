//! Files of more than two dimensions.

use kronvolve::io::{self, ReadOptions, WriteOptions};
use kronvolve::{Device, Engine, Job, Op, Options};

use crate::{load, npy, prime};

/// Each entry is its own index in C's order.
fn in_fortran_order([rows, columns, layers]: [u32; 3]) -> Vec<u8> {
    let index =
        |place: u32| (place % rows * columns + place / rows % columns) * layers + place / (rows * columns);
    let data: Vec<u8> = (0..rows * columns * layers).flat_map(|place| index(place).to_le_bytes()).collect();
    npy(1, "<u4", true, &format!("({rows}, {columns}, {layers})"), &data)
}

#[test]
fn fortrans_order_is_read_as_cs_whole_and_in_tiles() {
    for shape in [[2, 3, 4], [1, 5, 1], [3, 70, 50], [9000, 2, 2]] {
        let array =
            load("a.npy", in_fortran_order(shape), prime(), &ReadOptions::new().any_shape(true)).unwrap();
        assert_eq!(array.dimensions(), shape.map(|len| len as usize));
        assert!(array.iter().copied().eq(0..array.len() as u64), "{shape:?}");
    }
    let folder = tempfile::tempdir().unwrap();
    let [input, output] = ["a.npy", "out.npy"].map(|name| folder.path().join(name));
    std::fs::write(&input, in_fortran_order([2, 70, 50])).unwrap();
    let engine = Engine::with_options(Options::new().device(Device::Cpu).memory(8 << 10));
    let job = Job::inverse_transform(Op::Or, prime());
    assert!(
        engine.run_files(&job, &[&input], Some(&output), false).unwrap_err().to_string().contains("3 dim")
    );
    engine.run_files(&job.along(&[2, 70, 50], &[0]), &[&input], Some(&output), false).unwrap();
    let result = io::read::<u32>(&output, prime(), &ReadOptions::new().any_shape(true)).unwrap();
    assert_eq!(result.dimensions(), [2, 70, 50]);
    assert!(result.iter().copied().eq((0..3500).chain([3500; 3500])));
}

#[test]
fn a_bad_entry_is_named_by_all_its_indices() {
    let data: Vec<u8> = [0.0, 0.0, 0.0, 0.0, 0.0, 0.5f32].iter().flat_map(|it| it.to_le_bytes()).collect();
    let file = npy(1, "<f4", false, "(2, 1, 3)", &data);
    let refusal = load("a.npy", file, prime(), &ReadOptions::new().any_shape(true)).unwrap_err();
    assert!(refusal.to_string().contains("entry [1, 0, 2]"), "{refusal}");
}

#[test]
fn an_output_keeps_its_shape() {
    let folder = tempfile::tempdir().unwrap();
    let written = |name: &str, shape: &[u64]| {
        let path = folder.path().join(name);
        io::write(&path, &[1u32, 2, 3, 4, 5, 6, 7, 8], prime(), &WriteOptions::new().shape(shape))?;
        Ok::<_, kronvolve::Error>(std::fs::read(path).unwrap())
    };
    assert_eq!(written("a.txt", &[2, 2, 2]).unwrap(), b"1 2\n3 4\n5 6\n7 8\n");
    assert_eq!(written("a.json", &[2, 2, 2]).unwrap(), b"[[[1,2],\n[3,4]],\n[[5,6],\n[7,8]]]\n");
    assert_eq!(written("a.json", &[2, 1, 1, 4]).unwrap(), b"[[[[1,2,3,4]]],\n[[[5,6,7,8]]]]\n");
    let many = [&[1; 40][..], &[8]].concat();
    assert_eq!(written("a.npy", &many).unwrap().len() % 64, 32, "the data is aligned");
    let array =
        io::read::<u32>(folder.path().join("a.npy"), prime(), &ReadOptions::new().any_shape(true)).unwrap();
    assert_eq!((array.dimensions().len(), array[7]), (41, 8));
    assert!(written("a.txt", &[3, 3]).unwrap_err().to_string().contains("[3, 3]"));
}

#[test]
fn the_rows_and_nested_lists_of_a_text_are_dimensions_for_a_job_along_some() {
    let cases: [(&str, &[usize]); 18] = [
        ("1 2 3\n4 5 6\n", &[2, 3]),
        ("An image\n1,2,3\r\n4,5,6\r\n", &[2, 3]),
        ("A = [1 2 3\n 4 5 6];", &[2, 3]),
        ("[1 2; 3 4; 5 6]", &[3, 2]),
        ("[[1, 2, 3], [4, 5, 6]]", &[2, 3]),
        ("[1, 2, 3]\n[4, 5, 6]\n", &[2, 3]),
        ("int a[2][3] = {{1, 2, 3}, {4, 5, 6}};", &[2, 3]),
        ("[array([1, 2, 3]), array([4, 5, 6])]", &[2, 3]),
        ("array([[[1], [2], [3]],\n [[4], [5], [6]]], dtype=int32)", &[2, 3, 1]),
        (r#"{"image": [[[1, 2, 3]], [[4, 5, 6]]]}"#, &[2, 1, 3]),
        ("[[1, 2, 3, 4, 5, 6]]", &[1, 6]),
        ("1 2 3 4 5 6\n", &[6]),
        ("1\n2\n3\n4\n5\n6\n", &[6]),
        ("[1, 2, 3,\n 4, 5, 6]", &[6]),
        ("[(1,), (2,), (3,), (4,), (5,), (6,)]", &[6]),
        ("1 2 3 4\n5 6\n", &[6]),
        ("[[1, 2, 3, 4], [5, 6]]", &[6]),
        ("[[1, 2, 3], 4, 5, 6]", &[6]),
    ];
    for (text, dimensions) in cases {
        let array = load("a.txt", text, prime(), &ReadOptions::new().any_shape(true)).unwrap();
        assert_eq!((&*array, array.dimensions()), (&[1, 2, 3, 4, 5, 6][..], dimensions), "{text}");
        assert_eq!(load("a.txt", text, prime(), &ReadOptions::new()).unwrap().dimensions(), [6], "{text}");
    }
    let ragged = load("a.txt", "1 2 3 4\n5 6\n", prime(), &ReadOptions::new().any_shape(true)).unwrap();
    assert!(ragged.notes()[0].contains("make no dimensions"));
}
