//! The one error type.

/// Why a job was refused or did not finish. Its message gives the cause and what to do.
///
/// ```
/// use kronvolve::{Error, Modulus};
///
/// assert!(matches!(Modulus::new(0), Err(Error::Invalid(_))));
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The job has no answer, or its data is malformed.
    #[error("{0}")]
    Invalid(String),
    /// The job is past a limit, or fits no plan within the memory allowed.
    #[error("{0}")]
    TooLarge(String),
    /// An exact result does not fit the type, or the file, that was to hold it.
    #[error("{0}")]
    Overflow(String),
    /// No GPU could be opened, or it failed during a job that could not move to the CPU.
    #[error("{0}")]
    Gpu(String),
    /// A file could not be read or written.
    #[error("{context}: {source}")]
    Io {
        /// The file, and what was being done to it.
        context: String,
        /// The operating system's reason.
        source: std::io::Error,
    },
    /// The progress callback stopped the job.
    #[error("the job was cancelled")]
    Cancelled,
}

#[cfg(feature = "gpu")]
impl Error {
    pub(crate) fn no_thread(source: std::io::Error) -> Self {
        Self::Io { context: "cannot start a thread".into(), source }
    }
}

/// The result of every call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Returns an [`Error::Invalid`] with a formatted message.
macro_rules! refuse {
    ($($message:tt)*) => { return Err($crate::Error::Invalid(format!($($message)*))) };
}
pub(crate) use refuse;
