//! Why a job runs where it does.

use std::fmt;

/// The estimates are in seconds.
#[derive(Clone, Copy, Debug)]
pub struct Verdict {
    pub cpu: f64,
    pub gpu: f64,
    pub reason: Reason,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reason {
    Asked,
    TooShort,
    NoGpu,
    GpuFailed,
    DoesNotFit,
    /// The GPU is not open, and would have saved only this many seconds of the `setup` that opening it takes.
    NotRepaid {
        saved: f64,
        setup: f64,
    },
    Faster,
    /// The device was slower, but has not been timed for long.
    AnotherChance,
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "estimates: cpu {}, gpu {}\nreason: ", Seconds(self.cpu), Seconds(self.gpu))?;
        match self.reason {
            Reason::Asked => write!(out, "this device was asked for"),
            Reason::TooShort => write!(out, "the job is shorter than a trip to any GPU"),
            Reason::NoGpu => write!(out, "no hardware GPU could be opened"),
            Reason::GpuFailed => write!(out, "the GPU has failed"),
            Reason::DoesNotFit => write!(out, "the job is past the GPU's limits"),
            Reason::NotRepaid { saved, setup } => write!(
                out,
                "a GPU would have saved {} so far, which does not repay {} of set-up",
                Seconds(saved),
                Seconds(setup)
            ),
            Reason::Faster => write!(out, "this device is estimated to be faster"),
            Reason::AnotherChance => {
                write!(out, "this device is estimated to be slower, but is due to be timed again")
            }
        }
    }
}

struct Seconds(f64);

impl fmt::Display for Seconds {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            seconds @ 1.0.. => write!(out, "{seconds:.2} s"),
            seconds @ 1e-3.. => write!(out, "{:.2} ms", seconds * 1e3),
            seconds => write!(out, "{:.2} us", seconds * 1e6),
        }
    }
}
