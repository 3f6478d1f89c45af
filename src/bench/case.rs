//! A job's inputs at one size, and the check of its answers.

use kronvolve::internals::{subsets, work_of, zeroed};
use kronvolve::{Engine, Error, Job, Modulus, Number, Result};

use super::workload::{ROW_BITS, Workload};

/// How many entries of the CPU's answer are recomputed from the definition.
pub const SAMPLES: usize = 16;

/// Floats hold integers below this, so that a sum of 1024 is exact and every device must give the same bits.
const FLOAT_BOUND: u128 = 1 << 13;

/// A type whose entries here are all integers. A negative one wraps to 64 bits.
pub trait WholeNumber: Number {
    fn from_word(word: u64) -> Self;
    fn word(self) -> u64;
}

macro_rules! whole_numbers {
    ($($type:ty: $by_way_of:ty),*) => {$(
        impl WholeNumber for $type {
            fn from_word(word: u64) -> Self {
                word as $by_way_of as Self
            }

            fn word(self) -> u64 {
                self as $by_way_of as u64
            }
        }
    )*};
}

whole_numbers!(u32: u64, u64: u64, f32: i64);

/// One job at one size, with the answer that every device must give.
pub struct Case<W> {
    pub workload: Workload,
    pub bits: u32,
    pub job: Job,
    /// The planner's count of the job's work.
    pub work: f64,
    inputs: Vec<Vec<W>>,
    expected: Vec<W>,
}

/// A linear congruential generator, whose high bits are random enough for inputs.
struct Generator(u64);

impl Generator {
    fn below(&mut self, bound: u128) -> u64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        // WebAssembly is slow at the wider product.
        match u32::try_from(bound) {
            Ok(bound) => ((self.0 >> 32) * u64::from(bound)) >> 32,
            Err(_) => ((u128::from(self.0) * bound) >> 64) as u64,
        }
    }
}

impl<W: WholeNumber> Case<W> {
    pub fn new(workload: Workload, bits: u32, modulus: Modulus, cpu: &Engine) -> Result<Self> {
        let (job, len, mut random) = (workload.job(modulus), 1usize << bits, Generator(bits.into()));
        let count = if matches!(workload, Workload::Transform | Workload::Floats) { 1 } else { 2 };
        let work = work_of(&cpu.plan::<W>(&job, &[len as u64; 2][..count])?);
        let (bound, modulus) =
            if workload.is_on_floats() { (FLOAT_BOUND, 1 << 64) } else { (modulus.get(), modulus.get()) };
        let mut inputs = Vec::new();
        for _ in 0..count {
            let mut input = zeroed(len)?;
            input.fill_with(|| W::from_word(random.below(bound)));
            inputs.push(input);
        }
        let mut case = Self { workload, bits, job, work, inputs, expected: Vec::new() };
        case.expected = cpu.run(&case.job, &case.inputs())?;

        let last = case.expected.len() - 1;
        for t in (2..SAMPLES).map(|_| random.below(last as u128) as usize).chain([0, last]) {
            let (found, defined) = (case.expected[t], W::from_word(case.by_definition(t, modulus)));
            if found != defined {
                return Err(Error::Invalid(format!(
                    "{} of 2^{bits} entries: the CPU gave {found:?} at entry {t}, and the definition gives \
                     {defined:?}; please report this",
                    workload.title()
                )));
            }
        }
        Ok(case)
    }

    /// Entry `t` of the answer. A sum can only wrap under a power of two, where that is exact.
    fn by_definition(&self, t: usize, modulus: u128) -> u64 {
        let (a, b) = (&self.inputs[0], &self.inputs[self.inputs.len() - 1]);
        let is_batch = matches!(self.workload, Workload::SubsetBatch | Workload::Floats);
        let row_len = if is_batch { 1 << ROW_BITS } else { a.len() };
        let (row, set) = (t - t % row_len, t % row_len);
        let splits = subsets(set as u64).map(|part| (row + part as usize, row + (set ^ part as usize)));
        let add_product = |sum: u128, (i, j): (usize, usize)| {
            sum.wrapping_add(u128::from(a[i].word()) * u128::from(b[j].word()))
        };
        let sum = match self.workload {
            Workload::Transform | Workload::Floats => {
                signed_sum(&a[row..][..row_len], set).rem_euclid(modulus as i128) as u128
            }
            Workload::Xor => (0..a.len()).map(|i| (i, i ^ t)).fold(0, add_product),
            Workload::Subset | Workload::SubsetBatch => splits.fold(0, add_product),
            Workload::MinPlus => {
                splits.map(|(i, j)| a[i].word() + b[j].word()).fold(u64::MAX, u64::min).into()
            }
            Workload::Poly => {
                let terms = (t + 1).saturating_sub(b.len())..a.len().min(t + 1);
                terms.map(|i| (i, t - i)).fold(0, add_product)
            }
        };
        (sum % modulus) as u64
    }

    pub fn inputs(&self) -> Vec<&[W]> {
        self.inputs.iter().map(Vec::as_slice).collect()
    }

    /// Whether the job is timed in place. A job in a semiring would spend its time checking what the last run left.
    pub fn runs_in_place(&self) -> bool {
        self.expected.len() == self.inputs[0].len() && self.workload != Workload::MinPlus
    }

    pub fn check(&self, answer: &[W]) -> Result<()> {
        if answer == self.expected {
            return Ok(());
        }
        let agreeing = answer.iter().zip(&self.expected).take_while(|(found, wanted)| found == wanted);
        Err(Error::Invalid(format!("wrong answer at entry {}", agreeing.count())))
    }
}

/// The sum of the entries, each negated if its index shares an odd number of bits with `t`. It goes a block at a time, and
/// by halves of words, so that the compiler can use vectors.
fn signed_sum<W: WholeNumber>(entries: &[W], t: usize) -> i128 {
    let is_odd = |index: usize| (index & t).count_ones() % 2 == 1;
    let masks: Vec<i64> = (0..1 << ROW_BITS).map(|index| -i64::from(is_odd(index))).collect();
    let of_block = |(number, block): (usize, &[W])| {
        let (mut low, mut high) = (0i64, 0i64);
        for (entry, mask) in block.iter().zip(&masks) {
            low += (i64::from(entry.word() as u32) ^ mask) - mask;
            high += ((entry.word() >> 32) as i64 ^ mask) - mask;
        }
        let sum = (i128::from(high) << 32) + i128::from(low);
        if is_odd(number << ROW_BITS) { -sum } else { sum }
    };
    entries.chunks(1 << ROW_BITS).enumerate().map(of_block).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use kronvolve::{Device, Options};

    fn assert_checks<W: WholeNumber>(workload: Workload, modulus: &str) {
        let cpu = Engine::with_options(Options::new().device(Device::Cpu));
        let case = Case::<W>::new(workload, 11, modulus.parse().unwrap(), &cpu).unwrap();
        let mut answer = case.expected.clone();
        case.check(&answer).unwrap();
        assert!(case.check(&answer[..100]).is_err());
        answer[77] = W::from_word(answer[77].word() ^ 1);
        assert!(case.check(&answer).unwrap_err().to_string().contains("entry 77"));
    }

    #[test]
    fn every_workload_meets_its_definition_and_a_changed_answer_is_refused() {
        for workload in Workload::ALL {
            if workload.is_on_floats() {
                assert_checks::<f32>(workload, "7");
            } else {
                assert_checks::<u32>(workload, "998244353");
                assert_checks::<u64>(workload, "2^64");
            }
        }
    }
}
