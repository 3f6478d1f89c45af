//! Leaves no temporary file behind when the program is interrupted or hits a limit on file size.

use std::sync::Mutex;

/// Held from when a signal comes until the process has died of it.
static DYING: Mutex<()> = Mutex::new(());

/// `writes_files` is false when the output is stdout, where the default end on a signal is already clean.
pub fn install(writes_files: bool) {
    #[cfg(unix)]
    // SAFETY: ignoring a signal runs no code. Writing past the size limit then fails like any other write.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
    if writes_files {
        watch();
    }
}

/// A job whose output was abandoned fails, and that failure must not be how the process ends.
pub fn yield_to_any_that_came() {
    drop(DYING.lock());
}

fn clean_up_and(die: impl FnOnce()) {
    let _until_dead = DYING.lock();
    kronvolve::io::abandon_outputs();
    die();
}

/// Dying of the signal, rather than exiting, tells the parent what happened, stops a shell's loop, and runs no
/// driver's exit code mid-job.
#[cfg(unix)]
fn watch() {
    use libc::{SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    // Without the thread the job still runs, signals still end it, and an existing output is still safe.
    let Ok(mut signals) = Signals::new([0; 0]) else { return };
    let handle = signals.handle();
    let wait = move || {
        if let Some(signal) = signals.forever().next() {
            clean_up_and(|| drop(emulate_default_handler(signal)));
        }
    };
    if std::thread::Builder::new().spawn(wait).is_ok() {
        // What terminals, `kill` and batch systems send to end a job.
        for signal in [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU] {
            if !is_ignored(signal) {
                let _ = handle.add_signal(signal);
            }
        }
    }
}

/// As under `nohup`, or in the background of a script.
#[cfg(unix)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills in the old one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn watch() {
    // Without the handler the job still runs, and an existing output is still safe.
    let _ = ctrlc::set_handler(|| clean_up_and(|| std::process::exit(130)));
}
