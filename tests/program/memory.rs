//! Under any limit on address space, a job finishes or is refused.

use crate::{Folder, Run};

fn under_limit(folder: &Folder, mebibytes: usize, args: &str) -> Run {
    Run::of(&mut folder.after(&format!("ulimit -v {}", mebibytes << 10), args), b"")
}

/// The least limit under which the system can load the program at all.
fn least_limit(folder: &Folder) -> usize {
    (1..1000).find(|&limit| under_limit(folder, limit, "--version").status == Some(0)).unwrap()
}

/// Runs a job under each of these limits, counted in MiB from the least. Says whether it finished under each.
#[track_caller]
fn sweep(folder: &Folder, job: &str, limits: impl Iterator<Item = usize>) -> Vec<bool> {
    let (inputs, args) = (folder.names(), format!("{job} --device cpu -o out.txt"));
    folder.output(&args);
    let (expected, least) = (folder.read("out.txt"), least_limit(folder));
    std::fs::remove_file(folder.path("out.txt")).unwrap();
    let finishes = |limit: usize| {
        let run = under_limit(folder, least + limit, &args);
        let place = format!("`{job}` under {} MiB: {run:?}", least + limit);
        if run.status == Some(0) {
            assert!(folder.read("out.txt") == expected, "{place}");
            std::fs::remove_file(folder.path("out.txt")).unwrap();
        } else {
            let is_clear = run
                .stderr
                .lines()
                .last()
                .is_some_and(|it| it.starts_with("error: ") && it.contains("memory"));
            assert!(run.status == Some(1) && is_clear, "{place}");
        }
        assert_eq!(folder.names(), inputs, "{place}");
        run.status == Some(0)
    };
    limits.map(finishes).collect()
}

/// The limits must reach from too little to enough.
#[track_caller]
fn assert_finishes_or_is_refused(files: &[(&str, &str)], job: &str, most: usize) {
    let finished = sweep(&Folder::with(files), job, (0..most).step_by(2));
    assert!(!finished[0] && finished[finished.len() - 1], "{job}: {finished:?}");
}

fn joined(count: u64, separator: &str, item: impl Fn(u64) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn a_large_dictionary_or_table_is_read_or_refused() {
    let dictionary = format!("{{{}}}", joined(300_000, ", ", |key| format!("\"{key}\": {}", key % 7)));
    assert_finishes_or_is_refused(&[("a.json", &dictionary)], "transform or a.json", 56);
    let table = format!("état,count\n{}", joined(200_000, "\n", |key| format!("{key:018b},{}", key % 7)));
    assert_finishes_or_is_refused(&[("a.csv", &table)], "transform or a.csv --keys 1", 48);
}

#[test]
fn a_large_matrix_is_used_or_refused() {
    let matrix = joined(1024, "\n", |row| joined(1024, " ", |column| (row * column % 10).to_string()));
    for numbers in ["--mod 97", "--over int", "--over f64"] {
        let job = format!("transform matrix:f.txt a.txt {numbers}");
        assert_finishes_or_is_refused(&[("f.txt", &matrix), ("a.txt", "1 2 3")], &job, 72);
    }
}

#[test]
fn many_long_integers_are_transformed_or_refused() {
    let values = joined(1 << 16, " ", |index| format!("{index}00000000000000000000001"));
    assert_finishes_or_is_refused(&[("a.txt", &values)], "transform xor a.txt --over int", 32);
}

#[test]
fn many_threads_start_only_if_there_is_room_for_them() {
    let folder = Folder::with(&[]);
    folder.output("random 2^19 -o a.u32");
    let limits = (0..40).step_by(3).chain((40..1200).step_by(13));
    let finished = sweep(&folder, "transform xor a.u32 --threads 64", limits);
    assert!(finished[10..].iter().all(|&it| it), "{finished:?}");
}
