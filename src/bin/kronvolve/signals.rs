//! Leaves no temporary file behind when the program is interrupted or hits a limit on file size.

/// `writes_files` is false when the output is stdout, where the default end on a signal is already clean.
pub fn install(writes_files: bool) {
    #[cfg(unix)]
    // SAFETY: ignoring a signal runs no code. Writing past the size limit then fails like any other write.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
    if writes_files {
        keeping_nohup(|| {
            // Without the handler the job still runs, and an existing output is still safe.
            let _ = ctrlc::set_handler(|| {
                kronvolve::io::abandon_outputs();
                end_as_interrupted();
            });
        });
    }
}

/// Runs `install`, which takes over SIGHUP too, and gives that signal back if `nohup` had it ignored.
fn keeping_nohup(install: impl FnOnce()) {
    #[cfg(unix)]
    // SAFETY: ignoring a signal runs no code.
    let ignore = || unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) } == libc::SIG_IGN;
    #[cfg(not(unix))]
    let ignore = || false;
    let was_ignored = ignore();
    install();
    if was_ignored {
        ignore();
    }
}

/// Dying of the signal, rather than exiting, stops a shell's loop too, and runs no driver's exit code mid-job.
fn end_as_interrupted() -> ! {
    #[cfg(unix)]
    // SAFETY: the default action runs no code of this process.
    unsafe {
        libc::signal(libc::SIGINT, libc::SIG_DFL);
        libc::raise(libc::SIGINT);
    }
    std::process::exit(130)
}
