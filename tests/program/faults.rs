//! Signals, full disks, closed pipes and missing drivers.

use std::fs::{self, File};
use std::io::Read;
use std::os::unix::fs::FileTypeExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::{Folder, Run};

const LARGE: u64 = 1 << 30;
const LONG_JOBS: [&str; 2] =
    ["random 2^30 -o out.u32", "transform xor zeros.u32 --memory 4M --threads 1 -o out.u32"];

/// An old output, and an input that takes no room on the disk and a long time to transform.
fn folder() -> Folder {
    let folder = Folder::with(&[("a", "1 2 3 4"), ("out.u32", "old")]);
    File::create(folder.path("zeros.u32")).unwrap().set_len(LARGE).unwrap();
    folder
}

#[track_caller]
fn assert_whole(folder: &Folder) {
    assert_eq!((folder.read("out.u32"), folder.read("a")), (b"old".into(), b"1 2 3 4".into()));
    assert_eq!(fs::metadata(folder.path("zeros.u32")).unwrap().len(), LARGE);
}

#[track_caller]
fn assert_untouched(folder: &Folder) {
    assert_whole(folder);
    assert_eq!(folder.names(), ["a", "out.u32", "zeros.u32"]);
}

/// Waits until the job's temporary file is longer than `bytes`, and returns its length.
fn wait_for_output(folder: &Folder, child: &mut Child, bytes: u64) -> u64 {
    loop {
        assert_eq!(child.try_wait().unwrap(), None, "the job ended by itself");
        let temporary = folder.names().into_iter().filter(|name| name.starts_with('.'));
        match temporary.filter_map(|name| fs::metadata(folder.path(&name)).ok()).map(|file| file.len()).max()
        {
            Some(len) if len > bytes => return len,
            _ => std::thread::sleep(Duration::from_millis(1)),
        }
    }
}

/// The tests themselves may have been started with a signal ignored.
fn with_signal(command: &mut Command, signal: i32, action: libc::sighandler_t) -> &mut Command {
    // SAFETY: `signal` may be called between a fork and an exec.
    unsafe {
        command.pre_exec(move || {
            libc::signal(signal, action);
            Ok(())
        })
    }
}

/// Makes every `fsync` of the program fail with this error, by a seccomp filter.
fn with_failing_sync(command: &mut Command, error: i32) -> &mut Command {
    use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_LD, BPF_RET, BPF_W};
    let instruction = |code: u32, k: u32, jf: u8| libc::sock_filter { code: code as u16, jt: 0, jf, k };
    let mut filter = [
        instruction(BPF_LD | BPF_W | BPF_ABS, 0, 0),
        instruction(BPF_JMP | BPF_JEQ, libc::SYS_fsync as u32, 1),
        instruction(BPF_RET, libc::SECCOMP_RET_ERRNO | error as u32, 0),
        instruction(BPF_RET, libc::SECCOMP_RET_ALLOW, 0),
    ];
    // SAFETY: `prctl` may be called between a fork and an exec, and the filter outlives the call.
    unsafe {
        command.pre_exec(move || {
            let program = libc::sock_fprog { len: filter.len() as u16, filter: filter.as_mut_ptr() };
            let failed = libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0
                || libc::prctl(libc::PR_SET_SECCOMP, libc::SECCOMP_MODE_FILTER, &program) != 0;
            if failed { Err(std::io::Error::last_os_error()) } else { Ok(()) }
        })
    }
}

fn send(child: &Child, signal: i32) {
    // SAFETY: the child has not been waited for, so the id is still its own.
    assert_eq!(unsafe { libc::kill(child.id() as i32, signal) }, 0);
}

#[test]
fn a_job_dies_of_its_signal_with_the_files_whole_and_only_a_kill_leaves_a_temporary_one() {
    for job in LONG_JOBS {
        for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGUSR1, libc::SIGKILL] {
            let folder = folder();
            let mut child = with_signal(&mut folder.command(job), signal, libc::SIG_DFL).spawn().unwrap();
            wait_for_output(&folder, &mut child, 0);
            send(&child, signal);
            assert_eq!(child.wait().unwrap().signal(), Some(signal), "{job}");
            if signal == libc::SIGKILL { assert_whole(&folder) } else { assert_untouched(&folder) }
        }
    }
}

#[test]
fn a_signal_that_was_ignored_stays_ignored() {
    for (ignored, last) in
        [(libc::SIGHUP, libc::SIGINT), (libc::SIGINT, libc::SIGTERM), (libc::SIGTERM, libc::SIGINT)]
    {
        let folder = folder();
        let mut command = folder.command(LONG_JOBS[0]);
        let mut child = with_signal(with_signal(&mut command, ignored, libc::SIG_IGN), last, libc::SIG_DFL)
            .spawn()
            .unwrap();
        let written = wait_for_output(&folder, &mut child, 0);
        send(&child, ignored);
        wait_for_output(&folder, &mut child, written + (16 << 20));
        send(&child, last);
        assert_eq!(child.wait().unwrap().signal(), Some(last));
        assert_untouched(&folder);
    }
}

#[test]
fn an_output_that_does_not_reach_the_disk_replaces_nothing() {
    let folder = folder();
    for job in ["transform xor a -o out.u32", "random 4 -o out.u32"] {
        let run = Run::of(with_failing_sync(&mut folder.command(job), libc::EIO), b"");
        run.assert_fails(1, &["out.u32", "Input/output error"]);
        assert_untouched(&folder);
    }
}

#[test]
fn a_file_system_that_cannot_sync_still_gets_its_output() {
    let folder = folder();
    let run = Run::of(with_failing_sync(&mut folder.command("transform or a -o out.txt"), libc::EINVAL), b"");
    assert_eq!((run.status, folder.read("out.txt")), (Some(0), b"1 3 4 10\n".into()));
}

#[test]
fn a_write_that_fails_midway_leaves_nothing_behind() {
    let folder = folder();
    for job in LONG_JOBS {
        Run::of(&mut folder.after("ulimit -f 64", job), b"").assert_fails(1, &["too large"]);
        assert_untouched(&folder);
    }
}

#[test]
fn a_full_disk_is_an_error() {
    let folder = folder();
    folder.run("transform xor a -o /dev/full").assert_fails(1, &["/dev/full", "No space"]);
    Run::of(&mut folder.after("exec >/dev/full", "transform xor a"), b"")
        .assert_fails(1, &["stdout", "No space"]);
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = folder();
    folder.output("random 2^18 -o b.u32");
    for job in ["random 2^40", "transform xor b.u32", "transform xor b.u32 --memory 512K"] {
        let mut child = folder.command(job).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()), "{job}");
    }
}

#[test]
fn fifos_and_descriptors_are_used_and_not_replaced() {
    let folder = folder();
    assert!(Command::new("mkfifo").args(["in", "out"]).current_dir(&folder.0).status().unwrap().success());
    let mut child = folder.command("transform or in -o out").spawn().unwrap();
    folder.write("in", "1 2");
    assert_eq!(folder.read("out"), b"1 3\n");
    assert!(child.wait().unwrap().success());
    assert!(fs::metadata(folder.path("out")).unwrap().file_type().is_fifo());

    Run::of(&mut folder.after("echo first >log; exec 3>>log", "transform or a -o /dev/fd/3"), b"");
    assert_eq!(folder.read("log"), b"first\n1 3 4 10\n");
}

#[test]
fn an_endless_input_is_refused() {
    let folder = folder();
    folder.run("transform xor /dev/zero").assert_fails(1, &["binary"]);
    let mut yes = Command::new("yes").arg("1").stdout(Stdio::piped()).spawn().unwrap();
    let output =
        folder.command("transform xor - --memory 1M").stdin(yes.stdout.take().unwrap()).output().unwrap();
    yes.wait().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("--memory"));
}

#[test]
fn with_no_adapter_auto_answers_from_the_cpu_and_gpu_says_what_to_do() {
    let folder = folder();
    let run = |args| {
        let driver_lists = ["VK_DRIVER_FILES", "VK_ICD_FILENAMES", "__EGL_VENDOR_LIBRARY_FILENAMES"];
        Run::of(folder.command(args).envs(driver_lists.map(|list| (list, folder.path("none.json")))), b"")
    };
    folder.output("random 2^18 -o b.u32");
    let auto = run("power subset b.u32 1 --stats");
    assert!(auto.stdout == folder.output("power xor b.u32 1 --device cpu"));
    assert_eq!((auto.stats()["device"].as_str(), auto.stderr.lines().count()), (Some("cpu"), 1));

    let advice = if cfg!(feature = "gpu") { "install" } else { "feature" };
    run("transform xor a --device gpu").assert_fails(1, &[advice]);
    let devices = run("devices");
    assert!(devices.status == Some(0) && devices.stdout.contains("auto takes the CPU"), "{devices:?}");
}
