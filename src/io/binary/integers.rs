//! A binary input as integers that stand for themselves.

use super::{CHUNK, Source};
use crate::algebra::NumberType;
use crate::exact::{Extremes, IntegerSlice, Magnitudes, Survey};
use crate::io::budget::Budget;
use crate::io::meaning::Meaning;
use crate::progress::Meter;
use crate::{BigInt, Integers, Job, Result, memory};

impl Source {
    /// In the narrowest type that the file's own allows. `held` bytes are in use already.
    pub(in crate::io) fn load_integers(mut self, budget: &Budget, held: u64) -> Result<Integers> {
        let mut number = self.layout.dtype.integer_type();
        if number.is_none() {
            let mut all_fit = true;
            self.for_each_chunk(|chunk| all_fit &= chunk.iter().all(|&value| i64::try_from(value).is_ok()))?;
            number = all_fit.then_some(NumberType::I64);
        }
        budget.admit(held + self.len() * number.map_or(size_of::<BigInt>() as u64, |it| 4 * it.width()))?;
        let Some(number) = number else {
            let mut values = memory::with_room(self.len() as usize)?;
            self.for_each_chunk(|chunk| values.extend(chunk.iter().copied().map(BigInt::from)))?;
            let mut integers = Integers::from_big(values);
            integers.dimensions = self.dimensions();
            return Ok(integers);
        };
        self.meaning = Meaning::Plain(number);
        match number {
            NumberType::I32 => self.load::<u32>()?.into_integers(number, Vec::new()),
            _ => self.load::<u64>()?.into_integers(number, Vec::new()),
        }
    }

    /// Reads all of it, as the input of a job that has this number.
    pub(crate) fn survey(&self, job: &Job, input: usize) -> Result<Magnitudes> {
        let (mut survey, mut magnitudes) = (Survey::new(job, input), Vec::new());
        self.for_each_chunk(|chunk| {
            magnitudes.clear();
            magnitudes.extend(chunk.iter().map(|value| value.unsigned_abs() as u64));
            survey.add(IntegerSlice::of(&magnitudes));
        })?;
        Ok(survey.finish())
    }

    /// Reads all of it, as the values of its semiring.
    pub(crate) fn extremes(&self, meter: &Meter) -> Result<Extremes> {
        let (number, mut all) = (self.meaning.number_type(), Extremes::default());
        let mut chunk = vec![0; CHUNK * number.width() as usize];
        for first in (0..self.len()).step_by(CHUNK) {
            meter.poll()?;
            chunk.truncate(((self.len() - first).min(CHUNK as u64) * number.width()) as usize);
            self.read_at(first, &mut chunk)?;
            all = all.join(Extremes::of(number, &chunk));
        }
        Ok(all)
    }

    fn for_each_chunk(&self, mut each: impl FnMut(&[i128])) -> Result<()> {
        let (dtype, mut chunk) = (self.dtype(), vec![0; CHUNK]);
        let mut integer = |stored: &[u8]| {
            let (negative, magnitude) = dtype.integer(stored)?;
            Ok(if negative { -i128::from(magnitude) } else { magnitude.into() })
        };
        for first in (0..self.len()).step_by(CHUNK) {
            chunk.truncate((self.len() - first).min(CHUNK as u64) as usize);
            self.convert(first, &mut chunk, &mut integer)?;
            each(&chunk);
        }
        Ok(())
    }
}
