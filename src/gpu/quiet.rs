//! Drivers print warnings as they start, straight to the process's stderr.

/// Sends stderr nowhere until it is dropped. It does nothing where that cannot be done.
pub(super) struct Quiet {
    #[cfg(unix)]
    saved: Option<std::os::fd::OwnedFd>,
}

#[cfg(not(unix))]
impl Quiet {
    pub fn begin() -> Self {
        Self {}
    }
}

#[cfg(unix)]
mod unix {
    use std::fs::File;
    use std::os::fd::{AsFd, AsRawFd};

    impl super::Quiet {
        pub fn begin() -> Self {
            let saved = std::io::stderr().as_fd().try_clone_to_owned().ok();
            if let (Some(_), Ok(null)) = (&saved, File::options().write(true).open("/dev/null")) {
                redirect_stderr(&null);
            }
            Self { saved }
        }
    }

    impl Drop for super::Quiet {
        fn drop(&mut self) {
            if let Some(saved) = &self.saved {
                redirect_stderr(saved);
            }
        }
    }

    fn redirect_stderr(to: &impl AsRawFd) {
        // SAFETY: `to` is open, and dup2 replaces stderr in one step, so it is never closed under anyone.
        unsafe { libc::dup2(to.as_raw_fd(), libc::STDERR_FILENO) };
    }
}
