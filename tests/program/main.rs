//! The program, run as a user runs it.

#![cfg(feature = "cli")]

#[cfg(feature = "gpu")]
mod adapters;
mod advice;
mod batches;
mod bits;
mod commands;
#[cfg(target_os = "linux")]
mod faults;
mod fields;
mod keys;
#[cfg(target_os = "linux")]
mod memory;
mod numbers;
mod semirings;
mod streaming;
mod usage;

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

use tempfile::TempDir;

const PROGRAM: &str = env!("CARGO_BIN_EXE_kronvolve");

/// A folder of files that the program runs in.
struct Folder(TempDir);

#[derive(Debug)]
struct Run {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, content)| folder.write(name, content));
        folder
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let mut names: Vec<_> =
            fs::read_dir(&self.0).unwrap().map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn command(&self, args: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command.args(args.split_whitespace()).current_dir(&self.0);
        command
    }

    /// The program, after a shell has run `setup`.
    #[cfg(target_os = "linux")]
    fn after(&self, setup: &str, args: &str) -> Command {
        let mut command = Command::new("sh");
        command.args(["-c", &format!("{setup}; exec \"$0\" {args}"), PROGRAM]).current_dir(&self.0);
        command
    }

    fn run(&self, args: &str) -> Run {
        Run::of(&mut self.command(args), b"")
    }

    /// The stdout of a run that must succeed.
    #[track_caller]
    fn output(&self, args: &str) -> String {
        let run = self.run(args);
        assert_eq!(run.status, Some(0), "{args}: {run:?}");
        run.stdout
    }

    /// Each case is the arguments and all that they should print, with no note.
    fn assert_prints(&self, cases: &[(&str, &str)]) {
        for &(args, expected) in cases {
            let run = self.run(args);
            assert_eq!((run.stdout.as_str(), run.stderr.as_str()), (expected, ""), "{args}");
        }
    }
}

impl Run {
    fn of(command: &mut Command, stdin: &[u8]) -> Self {
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(stdin).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    #[track_caller]
    fn assert_fails(&self, status: i32, words: &[&str]) {
        assert_eq!((self.status, self.stdout.as_str()), (Some(status), ""), "{self:?}");
        assert!(
            words.iter().all(|word| self.stderr.contains(word)),
            "expected {words:?} in: {}",
            self.stderr
        );
    }

    fn stats(&self) -> serde_json::Value {
        serde_json::from_str(self.stderr.lines().last().unwrap()).unwrap()
    }
}
