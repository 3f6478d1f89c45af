//! The inner loops, each written once and compiled for every arithmetic and instruction set.
//!
//! Drivers reach them through one trait object, a few thousand entries a call, and so are compiled only once.

mod blocks;
mod butterflies;
mod direct;
mod lines;
mod pointwise;
mod ranked;

pub use blocks::BlockProduct;
pub use butterflies::StageArgs;
pub use direct::{DirectKernels, TILE, TermKind, with_direct_kernels};
pub use lines::Lines;
pub use pointwise::Scale;
pub use ranked::Leaf;

#[cfg(target_arch = "x86_64")]
use super::lanes::{GOLDILOCKS, Goldilocks, LongWords};
use super::lanes::{
    Greatest, InstructionSet, Isa, Lanes, Least, LogSum, Narrow, Ordered, Parities, Plain, Wide,
};
use super::words::{Words, WordsMut};
use crate::algebra::{Arithmetic, Domain, LAZY_MODULUS, NumberType, Semiring};
#[cfg(target_arch = "x86_64")]
use crate::plan::program::Kernel;
use crate::plan::program::{Mode, Step};

/// Declares each method of [`Kernels`], and implements it by the function of that name.
macro_rules! kernels {
    ($($file:ident::$name:ident($($arg:ident: $type:ty),*) $(if $needed:ident)?;)*) => {
        pub trait Kernels: Sync {
            /// Entries in a vector.
            fn lanes(&self) -> usize;
            $(fn $name(&self, $($arg: $type),*);)*
        }

        impl<L: Lanes> Kernels for L {
            fn lanes(&self) -> usize {
                L::LANES
            }

            $(fn $name(&self, $($arg: $type),*) {
                $(if const { !L::$needed } {
                    unreachable!("no job on these numbers has such a step");
                })?
                self.enable(#[inline(always)] || $file::$name(*self, $($arg),*));
            })*
        }
    };
}

kernels! {
    blocks::multiply_blocks(product: BlockProduct) if HAS_NTT;
    butterflies::across_vectors(lines: Lines, stages: StageArgs);
    butterflies::within_vectors(words: WordsMut, bits: u32, stages: StageArgs);
    lines::scan(lines: Lines, reversed: bool, backward: bool);
    lines::matrix(lines: Lines, entries: &[u32]) if SUBTRACTS;
    lines::transpose(target: WordsMut, source: Words, pitches: (usize, usize)) if HAS_PLANES;
    pointwise::map(target: WordsMut, source: Words, mode: Mode, scale: Scale);
    pointwise::power(words: WordsMut, exponent: u64, encoder: u128, factor: u128) if SUBTRACTS;
    pointwise::sum(target: WordsMut, plus: &[Words], minus: &[Words]) if HAS_PLANES;
    pointwise::multiply_planes(target: &[WordsMut], first: &[Words], second: &[Words], encoder: u128) if HAS_PLANES;
    ranked::ranked_leaf(leaf: Leaf) if HAS_PLANES;
}

/// Calls `work` with the kernels for a step.
pub fn with_kernels(instructions: InstructionSet, step: &Step, work: &mut dyn FnMut(&dyn Kernels)) {
    let domain = &step.domain;
    // The lanes that serve one kind of modulus are compiled only for the steps that have no planes.
    #[cfg(target_arch = "x86_64")]
    let ring = domain.ring().filter(|_| matches!(step.kernel, Kernel::Transform(_) | Kernel::Map { .. }));
    #[cfg(target_arch = "x86_64")]
    let (is_goldilocks, is_long_power_of_two) = (
        ring.is_some_and(|ring| ring.modulus == GOLDILOCKS.into()),
        ring.is_some_and(|ring| ring.width == 4 && ring.odd == 1),
    );
    match (instructions, domain) {
        #[cfg(target_arch = "x86_64")]
        (InstructionSet::Avx512(isa), Domain::Residues(ring)) if is_long_power_of_two => {
            work(&LongWords::new(isa, ring))
        }
        #[cfg(target_arch = "x86_64")]
        (InstructionSet::Avx2(isa), Domain::Residues(ring)) if is_long_power_of_two => {
            work(&LongWords::new(isa, ring))
        }
        (_, Domain::Residues(ring)) if ring.width == 4 => {
            work(&Wide::<_, u128, 1>::new(InstructionSet::baseline(), ring))
        }
        (_, &Domain::Semiring(semiring, NumberType::I128)) => {
            with_choice::<_, i128>(InstructionSet::baseline(), semiring, work)
        }
        #[cfg(target_arch = "x86_64")]
        (InstructionSet::Avx512(isa), _) if is_goldilocks => work(&Goldilocks { isa }),
        #[cfg(target_arch = "x86_64")]
        (InstructionSet::Avx2(isa), _) if is_goldilocks => work(&Goldilocks { isa }),
        (_, Domain::Residues(ring)) if ring.width == 2 && step.has_ntt() => {
            work(&Wide::<_, u64, 1>::new(InstructionSet::baseline(), ring))
        }
        #[cfg(target_arch = "x86_64")]
        (InstructionSet::Avx512(isa), _) => with_lanes::<_, 8>(isa, domain, work),
        #[cfg(target_arch = "x86_64")]
        (InstructionSet::Avx2(isa), _) => with_lanes::<_, 4>(isa, domain, work),
        (InstructionSet::Baseline, _) => with_lanes::<_, 1>(InstructionSet::baseline(), domain, work),
    }
}

/// `WIDE` is the lanes of a modular ring of two words.
fn with_lanes<S: Isa, const WIDE: usize>(isa: S, domain: &Domain, work: &mut dyn FnMut(&dyn Kernels)) {
    // Few x86-64 processors lack AVX2. On those, modular lanes do the wrapping, which shortens every build.
    if const { cfg!(not(target_arch = "x86_64")) || WIDE > 1 } && domain.arithmetic() == Arithmetic::Wrapping
    {
        return if domain.width() == 1 {
            work(&Plain::<_, u32>::new(isa, domain))
        } else {
            work(&Plain::<_, u64>::new(isa, domain))
        };
    }
    match domain {
        Domain::PackedBits => work(&Plain::<_, Parities>::without_subtraction(isa)),
        Domain::Floats { width: 1 } => work(&Plain::<_, f32>::new(isa, domain)),
        Domain::Floats { .. } => work(&Plain::<_, f64>::new(isa, domain)),
        Domain::Residues(ring) | Domain::Integers(ring) => match ring.width {
            1 if ring.modulus > LAZY_MODULUS => work(&Narrow::<_, true>::new(isa, ring)),
            1 => work(&Narrow::<_, false>::new(isa, ring)),
            _ => work(&Wide::<_, u64, WIDE>::new(isa, ring)),
        },
        &Domain::Semiring(semiring, number) => match (semiring, number) {
            (Semiring::LogSumExp, NumberType::F32) => {
                work(&Plain::<_, LogSum<f32>>::without_subtraction(isa))
            }
            (Semiring::LogSumExp, _) => work(&Plain::<_, LogSum<f64>>::without_subtraction(isa)),
            (_, NumberType::F32) => with_choice::<_, f32>(isa, semiring, work),
            (_, NumberType::F64) => with_choice::<_, f64>(isa, semiring, work),
            (_, NumberType::I32) => with_choice::<_, i32>(isa, semiring, work),
            _ => with_choice::<_, i64>(isa, semiring, work),
        },
    }
}

/// For a semiring whose sum is the least or the greatest.
fn with_choice<S: Isa, V: Ordered>(isa: S, semiring: Semiring, work: &mut dyn FnMut(&dyn Kernels)) {
    if semiring.takes_least() {
        work(&Plain::<_, Least<V>>::without_subtraction(isa))
    } else {
        work(&Plain::<_, Greatest<V>>::without_subtraction(isa))
    }
}
