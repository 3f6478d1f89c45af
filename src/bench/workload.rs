//! The jobs that are timed.

use kronvolve::{Job, Modulus, Op, Semiring};

/// The length of a row of a batch, which is also the smallest size timed.
pub const ROW_BITS: u32 = 10;

/// Raise this with any change to [`Workload::SCORED`], to its modulus, or to how the score is computed.
pub const SCORE_VERSION: u64 = 1;

pub fn score_modulus() -> Modulus {
    Modulus::new(998_244_353).expect("it is not 0")
}

/// A job that can be timed at any size.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[cfg_attr(not(target_family = "wasm"), derive(clap::ValueEnum))]
pub enum Workload {
    Transform,
    Xor,
    Subset,
    SubsetBatch,
    Poly,
    Floats,
    MinPlus,
}

impl Workload {
    pub const ALL: [Self; 7] = [
        Self::Transform,
        Self::Xor,
        Self::Subset,
        Self::SubsetBatch,
        Self::Poly,
        Self::Floats,
        Self::MinPlus,
    ];

    /// The score's jobs, each with the bits of one input's length. Memory bounds both transforms, the product of
    /// polynomials and, on a GPU, the ranks of the long subset convolution. Each of those touches 256 MiB or more.
    pub const SCORED: [(Self, u32); 6] = [
        (Self::Transform, 26),
        (Self::Floats, 26),
        (Self::SubsetBatch, 24),
        (Self::Subset, 21),
        (Self::MinPlus, 20),
        (Self::Poly, 24),
    ];

    /// The program's command for the job, which is also its name in JSON.
    pub fn title(self) -> &'static str {
        match self {
            Self::Transform => "transform xor",
            Self::Xor => "convolve xor",
            Self::Subset => "convolve subset",
            Self::SubsetBatch => "convolve subset --len 1024",
            Self::Poly => "convolve poly",
            Self::Floats => "transform xor --len 1024 --over f32",
            Self::MinPlus => "convolve subset --semiring min-plus --over f32",
        }
    }

    /// Its name for someone who does not know the program.
    pub fn description(self) -> &'static str {
        match self {
            Self::Transform => "Walsh-Hadamard",
            Self::Xor => "XOR convolution",
            Self::Subset => "Subset convolution",
            Self::SubsetBatch => "Subset, in a batch",
            Self::Poly => "Polynomial product",
            Self::Floats => "Walsh-Hadamard, f32",
            Self::MinPlus => "Subset, min-plus",
        }
    }

    pub fn is_on_floats(self) -> bool {
        matches!(self, Self::Floats | Self::MinPlus)
    }

    pub fn job(self, modulus: Modulus) -> Job {
        match self {
            Self::Transform => Job::transform(Op::Xor, modulus),
            Self::Xor => Job::convolve(Op::Xor, modulus),
            Self::Subset => Job::convolve(Op::Subset, modulus),
            Self::SubsetBatch => Job::convolve(Op::Subset, modulus).batch(1 << ROW_BITS),
            Self::Poly => Job::convolve(Op::Poly, modulus),
            Self::Floats => Job::transform(Op::Xor, Modulus::NONE).batch(1 << ROW_BITS),
            Self::MinPlus => Job::convolve(Op::Subset, Modulus::NONE).semiring(Semiring::MinPlus),
        }
    }

    /// About how many times as long it takes on inputs that are longer by these bits. The logarithm and the caches add
    /// to a doubling.
    pub fn growth(self, bits: u32) -> f64 {
        let for_each_bit: f64 = if self == Self::MinPlus { 3.0 } else { 2.2 };
        for_each_bit.powi(bits as i32)
    }
}
