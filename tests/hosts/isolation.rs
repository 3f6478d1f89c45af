//! Runs a test in a process of its own, with a time limit.

use std::io::{Read, Seek};
use std::process::Command;
use std::time::{Duration, Instant};

/// Long enough for an emulated processor. It only ends a hang.
pub const TIME_LIMIT: Duration = Duration::from_secs(600);

const MARK: &str = "KRONVOLVE_TEST_IS_ALONE";

/// `body` must be a closure written in the test's own function, whose name it gives away.
pub fn alone(body: impl FnOnce()) {
    if std::env::var_os(MARK).is_some() {
        return body();
    }
    let path = std::any::type_name_of_val(&body);
    let name = path.trim_end_matches("::{{closure}}").split_once("::").unwrap().1;
    let mut log = tempfile::tempfile().unwrap();
    let mut command = this_program();
    command.args(["--exact", name, "--nocapture"]).env(MARK, "1");
    let mut child =
        command.stdout(log.try_clone().unwrap()).stderr(log.try_clone().unwrap()).spawn().unwrap();

    let start = Instant::now();
    while child.try_wait().unwrap().is_none() && start.elapsed() < TIME_LIMIT {
        std::thread::sleep(Duration::from_millis(10));
    }
    let _ = child.kill();
    let (status, mut output) = (child.wait().unwrap(), String::new());
    log.rewind().and_then(|()| log.read_to_string(&mut output)).unwrap();
    assert!(
        status.success() && output.contains(" 1 passed"),
        "{status} after {:?}:\n{output}",
        start.elapsed()
    );
}

/// Through the emulator, if cargo was given one.
fn this_program() -> Command {
    let program = std::env::current_exe().unwrap();
    let names_runner = |name: &str| name.starts_with("CARGO_TARGET_") && name.ends_with("_RUNNER");
    let Some((_, runner)) = std::env::vars().find(|(name, _)| names_runner(name)) else {
        return Command::new(program);
    };
    let mut words = runner.split_whitespace();
    let mut command = Command::new(words.next().unwrap());
    command.args(words).arg(program);
    command
}
