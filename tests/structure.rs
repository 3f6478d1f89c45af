//! The rules of `docs/architecture.md` that the compiler doesn't hold the source to.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// Lower folders first. A folder imports only from those before it.
const LAYERS: [&[&str]; 9] = [
    &["memory"],
    &["algebra"],
    &["plan"],
    &["exact"],
    &["io", "cpu", "gpu"],
    &["schedule"],
    &["engine"],
    &["bench"],
    &["bin"],
];

/// Each file under `src/`, by its path there, without its comments and its tests.
fn sources() -> BTreeMap<PathBuf, String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut found, mut waiting) = (BTreeMap::new(), vec![root.clone()]);
    while let Some(path) = waiting.pop() {
        if path.file_stem().is_some_and(|name| name == "tests") {
            continue;
        } else if path.is_dir() {
            waiting.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = std::fs::read_to_string(&path).unwrap();
            let lines = text.lines().take_while(|line| !line.ends_with("mod tests {"));
            let code: Vec<&str> = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
            found.insert(path.strip_prefix(&root).unwrap().to_owned(), code.join("\n"));
        }
    }
    assert!(found.len() > 100, "the source was not found");
    found
}

/// The paths that a file names through `crate::` or `super::`, from the top of `src/`.
fn imports(file: &Path, code: &str) -> Vec<PathBuf> {
    let is_folders_own = file.ends_with("mod.rs") || file.ends_with("main.rs");
    let parent = file.ancestors().nth(if is_folders_own { 2 } else { 1 }).unwrap();
    let top = Path::new(if file.starts_with("bin") { "bin/kronvolve" } else { "" });
    let mut paths = Vec::new();
    for (prefix, base) in [("crate::", top), ("super::", parent)] {
        for rest in code.split(prefix).skip(1) {
            let end = rest.find(|c: char| !c.is_alphanumeric() && !"_:".contains(c)).unwrap_or(rest.len());
            let path = base.join(rest[..end].replace("::", "/"));
            let list = rest[end..].strip_prefix('{').map_or("", |list| list.split('}').next().unwrap());
            paths.extend(list.split(',').map(|name| path.join(name.trim().replace("::", "/"))));
        }
    }
    paths
}

#[test]
fn no_files_import_each_other() {
    let sources = sources();
    // A folder's `mod.rs` gathers its files, which may use its types in turn.
    let file_of = |path: PathBuf| {
        path.ancestors().map(|it| it.with_extension("rs")).find(|it| sources.contains_key(it))
    };
    let mut graph: BTreeMap<&PathBuf, BTreeSet<PathBuf>> = BTreeMap::new();
    for (file, code) in &sources {
        graph.insert(
            file,
            imports(file, code).into_iter().filter_map(file_of).filter(|it| it != file).collect(),
        );
    }
    assert!(graph.values().map(BTreeSet::len).sum::<usize>() > sources.len(), "the imports were not found");
    while let Some(&leaf) = graph.keys().find(|&file| graph[file].iter().all(|it| !graph.contains_key(it))) {
        graph.remove(leaf);
    }
    assert!(graph.is_empty(), "these are in a circle, or import one: {:?}", graph.keys());
}

#[test]
fn imports_point_one_way() {
    let layer =
        |path: &Path| LAYERS.iter().position(|folders| folders.iter().any(|folder| path.starts_with(folder)));
    for (file, code) in sources().iter().filter(|(file, _)| layer(file).is_some()) {
        for import in imports(file, code).iter().filter(|import| import.iter().next() != file.iter().next()) {
            assert!(layer(import) < layer(file) || layer(import).is_none(), "{file:?} imports {import:?}");
        }
    }
}

#[test]
fn no_two_types_have_one_name() {
    // The reference shares nothing with the engine, each command has its `Args`, and a build has one `Slot`.
    let mut homes: BTreeMap<String, Vec<PathBuf>> = BTreeMap::new();
    for (file, code) in sources().into_iter().filter(|(file, _)| !file.starts_with("reference")) {
        let words: Vec<&str> = code.split(|c: char| !c.is_alphanumeric() && !"_,".contains(c)).collect();
        for pair in words.windows(2).filter(|pair| ["struct", "enum", "trait"].contains(&pair[0])) {
            homes.entry(pair[1].to_owned()).or_default().push(file.clone());
        }
    }
    homes.retain(|name, files| files.len() > 1 && !["Args", "Slot"].contains(&name.as_str()));
    assert!(homes.is_empty(), "{homes:#?}");
}

#[test]
fn only_the_program_names_its_flags() {
    let may_name_flags = |file: &Path| file.starts_with("bin") || file.starts_with("bench");
    for (file, code) in sources().iter().filter(|(file, _)| !may_name_flags(file)) {
        let flag = code.split("--").skip(1).find(|rest| rest.starts_with(|c: char| c.is_ascii_lowercase()));
        assert_eq!(flag.and_then(|rest| rest.split_whitespace().next()), None, "{file:?}");
    }
}

#[test]
fn only_one_file_blocks_on_a_future_and_only_one_waits_for_the_gpu() {
    let files_with = |words: &str| -> Vec<PathBuf> {
        sources().into_iter().filter(|(_, code)| code.contains(words)).map(|(file, _)| file).collect()
    };
    assert_eq!(files_with("pollster::"), [Path::new("blocking.rs")]);
    assert_eq!(files_with("PollType::"), [Path::new("gpu/wait.rs")]);
}

#[test]
fn the_engine_and_the_scheduler_name_no_kind_of_number_but_integers() {
    let is_general = |file: &Path| file.starts_with("engine") || file.starts_with("schedule");
    for (file, code) in sources().iter().filter(|(file, _)| is_general(file)) {
        for name in ["is_float", "F32", "F64", "Domain::Floats", "Domain::Residues", "Ring"] {
            assert!(!code.contains(name), "{file:?} names {name}");
        }
    }
}

/// Once it did, `assert_eq!(result, [])` would no longer compile in a caller's program.
#[test]
fn the_library_never_names_serde_json() {
    for (file, code) in
        sources().iter().filter(|(file, _)| !file.starts_with("bin") && !file.starts_with("bench"))
    {
        assert!(!code.contains("serde_json") && !code.contains("mod bench"), "{file:?}");
    }
}
