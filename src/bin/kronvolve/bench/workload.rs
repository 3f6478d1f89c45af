//! The jobs that are timed, their inputs, and the check of their answers.

use kronvolve::{Engine, Error, Job, Modulus, Op, Result, Word};

/// The length of a row of [`Workload::SubsetBatch`], which is also the smallest size timed.
pub const ROW_BITS: u32 = 10;
/// How many entries of the CPU's answer are recomputed from the definition.
pub const SAMPLES: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Debug, clap::ValueEnum)]
pub enum Workload {
    Transform,
    Xor,
    Subset,
    SubsetBatch,
    Poly,
}

impl Workload {
    pub fn title(self) -> &'static str {
        match self {
            Self::Transform => "transform xor",
            Self::Xor => "convolve xor",
            Self::Subset => "convolve subset",
            Self::SubsetBatch => "convolve subset --len 1024",
            Self::Poly => "convolve poly",
        }
    }

    fn job(self, modulus: Modulus) -> Job {
        match self {
            Self::Transform => Job::transform(Op::Xor, modulus),
            Self::Xor => Job::convolve(Op::Xor, modulus),
            Self::Subset => Job::convolve(Op::Subset, modulus),
            Self::SubsetBatch => Job::convolve(Op::Subset, modulus).batch(1 << ROW_BITS),
            Self::Poly => Job::convolve(Op::Poly, modulus),
        }
    }

    /// Entry `t` of the answer. The sum can only wrap under a power of two, where that is exact.
    fn by_definition<W: Word>(self, a: &[W], b: &[W], t: usize, modulus: u128) -> u128 {
        let wide = |word: W| u128::from(word.into());
        let product = |i: usize, j: usize| wide(a[i]) * wide(b[j]);
        let sum = match self {
            Self::Transform => wrapping_sum((0..a.len()).map(|i| match (i & t).count_ones() % 2 {
                0 => wide(a[i]),
                _ => modulus - wide(a[i]),
            })),
            Self::Xor => wrapping_sum((0..a.len()).map(|i| product(i, i ^ t))),
            Self::Subset | Self::SubsetBatch => {
                let row_len = if self == Self::Subset { a.len() } else { 1 << ROW_BITS };
                let (row, set) = (t - t % row_len, t % row_len);
                let parts = std::iter::successors(Some(set), |&s| Some(s.checked_sub(1)? & set));
                wrapping_sum(parts.map(|part| product(row + part, row + (set ^ part))))
            }
            Self::Poly => {
                let terms = (t + 1).saturating_sub(b.len())..a.len().min(t + 1);
                wrapping_sum(terms.map(|i| product(i, t - i)))
            }
        };
        sum % modulus
    }
}

fn wrapping_sum(terms: impl Iterator<Item = u128>) -> u128 {
    terms.fold(0, u128::wrapping_add)
}

/// One job at one size, with the answer that every device must give.
pub struct Case<W> {
    pub workload: Workload,
    pub bits: u32,
    pub job: Job,
    inputs: Vec<Vec<W>>,
    expected: Vec<W>,
}

impl<W: Word + TryFrom<u64>> Case<W> {
    pub fn new(workload: Workload, bits: u32, modulus: Modulus, cpu: &Engine) -> Result<Self> {
        let mut state = u64::from(bits);
        let mut random = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            state
        };
        let mut below = |bound: u128| ((u128::from(random()) * bound) >> 64) as u64;
        let mut residue = || W::try_from(below(modulus.get())).ok().expect("W holds a residue");
        let count = if workload == Workload::Transform { 1 } else { 2 };
        let inputs = (0..count).map(|_| (0..1 << bits).map(|_| residue()).collect()).collect();

        let job = workload.job(modulus);
        let mut case = Self { workload, bits, job, inputs, expected: Vec::new() };
        case.expected = cpu.run(&case.job, &case.inputs())?;

        let len = case.expected.len();
        let (a, b) = (&case.inputs[0], &case.inputs[count - 1]);
        for t in (2..SAMPLES).map(|_| below(len as u128) as usize).chain([0, len - 1]) {
            let found: u64 = case.expected[t].into();
            let defined = workload.by_definition(a, b, t, modulus.get());
            if u128::from(found) != defined {
                return Err(Error::Invalid(format!(
                    "{} of 2^{bits} entries: the CPU gave {found} at entry {t}, and the definition \
                     gives {defined}; please report this",
                    workload.title()
                )));
            }
        }
        Ok(case)
    }
}

impl<W: Word> Case<W> {
    pub fn inputs(&self) -> Vec<&[W]> {
        self.inputs.iter().map(Vec::as_slice).collect()
    }

    /// Whether the answer can take the place of the first input.
    pub fn fits_in_place(&self) -> bool {
        self.expected.len() == self.inputs[0].len()
    }

    pub fn check(&self, answer: &[W]) -> Result<()> {
        let len = answer.len().max(self.expected.len());
        match (0..len).find(|&t| answer.get(t) != self.expected.get(t)) {
            None => Ok(()),
            Some(t) => Err(Error::Invalid(format!(
                "wrong answer at entry {t}; run `kronvolve check` and report what it prints"
            ))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use clap::ValueEnum;

    #[test]
    fn every_workload_meets_its_definition_and_a_changed_answer_is_refused() {
        let cpu = Engine::with_options(kronvolve::Options::new().device(kronvolve::Device::Cpu));
        for modulus in ["998244353", "2^64"] {
            for &workload in Workload::value_variants() {
                let case = Case::<u64>::new(workload, 11, modulus.parse().unwrap(), &cpu).unwrap();
                let mut answer = case.expected.clone();
                case.check(&answer).unwrap();
                assert!(case.check(&answer[..100]).is_err());
                answer[77] ^= 1;
                assert!(case.check(&answer).unwrap_err().to_string().contains("entry 77"));
            }
        }
    }
}
