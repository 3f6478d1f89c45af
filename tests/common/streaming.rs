//! Cases answered from files to a file.

use std::path::{Path, PathBuf};

use kronvolve::internals::reference::{Case, Task};
use kronvolve::{Engine, Plan, Result};
use tempfile::TempDir;

/// A folder with the inputs of a case, and an output that holds [`Files::OLD`].
pub struct Files<'a> {
    case: &'a Case,
    folder: TempDir,
    inputs: Vec<PathBuf>,
    output: PathBuf,
}

impl<'a> Files<'a> {
    const OLD: &'static [u8] = b"an earlier result";

    pub fn new(case: &'a Case) -> Self {
        let folder = TempDir::new().unwrap();
        let path =
            |name: &str| folder.path().join(name).with_extension(if case.wide { "u64" } else { "u32" });
        let inputs = ["a", "b"].map(path)[..case.input_lens().len()].to_vec();
        let files = Self { case, inputs, output: path("out"), folder };
        for (path, words) in files.inputs.iter().zip(case.inputs()) {
            std::fs::write(path, files.bytes(&words)).unwrap();
        }
        std::fs::write(&files.output, Self::OLD).unwrap();
        files
    }

    fn word_bytes(&self) -> usize {
        if self.case.wide { 8 } else { 4 }
    }

    fn bytes(&self, words: &[u64]) -> Vec<u8> {
        words.iter().flat_map(|word| word.to_le_bytes().into_iter().take(self.word_bytes())).collect()
    }

    fn inputs(&self) -> Vec<&Path> {
        self.inputs.iter().map(PathBuf::as_path).collect()
    }

    pub fn plan(&self, engine: &Engine) -> Result<Plan> {
        engine.plan_files(&self.case.job(), &self.inputs())
    }

    /// Whatever the outcome, the inputs must be whole and no other file left. A failure must keep the output too.
    pub fn run(&self, engine: &Engine) -> Result<Vec<u64>> {
        let outcome = engine.run_files(&self.case.job(), &self.inputs(), Some(&self.output), false);
        for (path, words) in self.inputs.iter().zip(self.case.inputs()) {
            assert!(std::fs::read(path).unwrap() == self.bytes(&words), "an input changed");
        }
        assert_eq!(self.folder.path().read_dir().unwrap().count(), self.inputs.len() + 1, "a file was left");
        let bytes = std::fs::read(&self.output).unwrap();
        assert!(outcome.is_ok() || bytes == Self::OLD, "a failed job changed the output");
        let word = |bytes: &[u8]| bytes.iter().rev().fold(0, |high, &byte| high << 8 | u64::from(byte));
        outcome.map(|()| bytes.chunks(self.word_bytes()).map(word).collect())
    }
}

/// Answers a case through the disk, with less memory than it would take whole.
pub fn stream(engine: &Engine, case: &Case, memory: u64) -> Result<Vec<u64>> {
    let files = Files::new(case);
    let plan = files.plan(engine)?;
    let row_bytes = plan.row_len() * files.word_bytes() as u64;
    assert!(plan.memory() <= memory, "{plan}");
    assert!(
        row_bytes <= memory || plan.disk_passes() >= 2 || matches!(case.task, Task::Multiply),
        "no pass can see a whole row: {plan}"
    );
    files.run(engine)
}
