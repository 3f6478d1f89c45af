//! A call's arrays in RAM.

use std::pin::pin;

use super::Engine;
use super::execute::{Arrays, Execution};
use super::plans::Question;
use crate::algebra::NumberType;
use crate::blocking::block_on;
use crate::error::refuse;
use crate::exact::{
    ExactJob, Extremes, IntegerSlice, LongTop, SemiringJob, Storage, by_comparing,
    convert_keeping_infinities, shift_down, undo_xor,
};
use crate::plan::Plan;
use crate::plan::constants::count_bits;
use crate::plan::job::ArrayTask;
use crate::plan::method::{Method, Run, Runs};
use crate::plan::per_input::PerInput;
use crate::plan::place::Place;
use crate::plan::request::Request;
use crate::plan::stand_ins::StandIns;
use crate::progress::Meter;
use crate::schedule::Regions;
use crate::{Integers, Job, Number, Result, memory};

/// From this many entries, an input is worth surveying on all threads.
const SHARED_SURVEY: usize = 1 << 20;

pub struct InMemory<'a> {
    pub inputs: Inputs<'a>,
    pub output: Output<'a>,
    /// The plan to follow, if a prepared job has one.
    pub prepared: Option<&'a Plan>,
}

pub enum Inputs<'a> {
    Words(NumberType, Regions<'a>),
    /// Each may have any type or size, so runs work on copies.
    Integers(PerInput<IntegerSlice<'a>>),
}

pub enum Output<'a> {
    /// The result replaces A.
    InPlace,
    /// Words of the inputs' type.
    Given(&'a mut [u32]),
    /// It is allocated once the job is known to fit.
    New(NumberType, &'a mut (dyn NewArray + 'static)),
    /// Integers of any size. They stay `None` if the result has replaced A.
    AnySize(&'a mut Option<Integers>),
}

pub trait NewArray {
    fn allocate(&mut self, words: usize) -> Result<&mut [u32]>;
}

impl<W: Number> NewArray for Vec<W> {
    fn allocate(&mut self, words: usize) -> Result<&mut [u32]> {
        *self = memory::zeroed(words / W::NUMBER_TYPE.width() as usize)?;
        Ok(bytemuck::cast_slice_mut(self))
    }
}

impl<'a> Inputs<'a> {
    pub fn kept<W: Number>(job: &Job, arrays: &[&'a [W]]) -> Result<Self> {
        Ok(Self::Words(W::NUMBER_TYPE, Regions::kept(PerInput::of(job, arrays)?)))
    }

    pub fn given_up<W: Number>(a: &'a mut [W], b: Option<&'a mut [W]>) -> Self {
        Self::Words(W::NUMBER_TYPE, Regions::given_up(a, b))
    }

    pub fn to(self, output: Output<'a>) -> InMemory<'a> {
        InMemory { inputs: self, output, prepared: None }
    }

    fn integers(&self) -> PerInput<IntegerSlice<'_>> {
        match self {
            Self::Words(number, regions) => regions.words().map(|words| IntegerSlice::Words(*number, words)),
            Self::Integers(slices) => *slices,
        }
    }
}

impl Output<'_> {
    #[inline]
    fn check(&self, request: &Request, number: NumberType) -> Result<()> {
        match self {
            Self::InPlace => request.check_in_place(),
            Self::Given(words) => request.check_output(words.len() / number.width() as usize),
            Self::New(..) | Self::AnySize(_) => Ok(()),
        }
    }
}

impl InMemory<'_> {
    /// It is not generic, so a caller's crate does not compile the whole path again for each type.
    pub fn execute(&mut self, execution: &mut Execution, job: &Job) -> Result<()> {
        // Pinning it here saves a copy of the future.
        block_on(pin!(execution.execute(job, self)))
    }

    /// Puts an answer that was found apart in its place. If it does not fit, the caller's arrays stay as they are.
    fn deliver(&mut self, answer: Integers, exact: &ExactJob, meter: &Meter) -> Result<()> {
        let words_of = |number: NumberType| answer.len() * number.width() as usize;
        let (number, mut checked) = (self.number(), Vec::<u32>::new());
        let place = match (&mut self.output, &mut self.inputs) {
            (Output::New(number, array), _) => {
                return answer.convert(*number, array.allocate(words_of(*number))?, meter);
            }
            (Output::AnySize(place), _) => {
                **place = Some(answer.in_shape(exact.shape.result_shape()));
                return Ok(());
            }
            (Output::Given(words), _) => &mut **words,
            (Output::InPlace, Inputs::Words(_, regions)) => regions.a.words_mut(),
            (Output::InPlace, Inputs::Integers(_)) => unreachable!("only words can be replaced"),
        };
        answer.convert(number, checked.allocate(words_of(number))?, meter)?;
        place.copy_from_slice(&checked);
        Ok(())
    }
}

impl Arrays for InMemory<'_> {
    const ARE_IN_RAM: bool = true;

    fn number(&self) -> NumberType {
        if let Inputs::Words(number, _) = self.inputs { number } else { NumberType::I64 }
    }

    fn are_of_any_size(&self) -> bool {
        matches!(self.output, Output::AnySize(_))
    }

    async fn run(&mut self, execution: &mut Execution<'_>, run: &Run<'_>) -> Result<()> {
        let Inputs::Words(_, inputs) = &mut self.inputs else { unreachable!("a direct run takes words") };
        let (job, number) = (&*run.job, run.number);
        let chosen;
        let plan = match self.prepared {
            Some(plan) => plan,
            None => {
                let lens = inputs.words().map(|words| job.entries_in(words.len() as u64, number));
                let count_bits = count_bits(job, number, inputs.a.words())?;
                chosen = execution.plan(Question {
                    job,
                    lens: &lens,
                    number,
                    count_bits,
                    place: Place::Memory,
                })?;
                &chosen
            }
        };
        self.output.check(&plan.details.request, number)?;

        let result_words = plan.details.request.output_words();
        let new_words = if matches!(self.output, Output::New(..)) { result_words } else { 0 };
        let ownership = inputs.ownership(matches!(self.output, Output::New(..) | Output::Given(_)));
        let words = StandIns::new(&plan.details, ownership).words() + plan.details.scratch_words + new_words;
        let smaller = execution.engine.fit_to_machine(plan, 4 * words, execution.pool)?;
        let mut output = match &mut self.output {
            Output::InPlace | Output::AnySize(_) => None,
            Output::Given(words) => Some(&mut **words),
            Output::New(_, array) => Some(array.allocate(result_words as usize)?),
        };
        execution
            .follow(smaller.as_ref().unwrap_or(plan), async |plan, scheduler| {
                scheduler.run_in_memory(&plan.details, inputs, output.as_deref_mut()).await
            })
            .await?;
        match output {
            _ if run.shift == 0 => Ok(()),
            Some(result) => shift_down(run, result),
            None => shift_down(run, inputs.a.words_mut())
                .inspect_err(|_| undo_xor(number.width(), inputs.a.words_mut(), &plan.details.request.axes)),
        }
    }

    async fn survey(&mut self, execution: &mut Execution<'_>, job: &Job) -> Result<(ExactJob, Storage)> {
        let (engine, inputs, meter) = (execution.engine, self.inputs.integers(), execution.meter());
        let shape = engine.state().plans.shape_of(job, &inputs.map(|input| input.len() as u64))?;
        let (threads, mut exact) = (&engine.shared.cpu.threads, None);
        if threads.count > 1 && inputs.iter().any(|input| input.len() >= SHARED_SURVEY) {
            threads.run(|threads| exact = Some(ExactJob::new(shape.clone(), &inputs, threads, &meter)));
        }
        let exact = exact.unwrap_or_else(|| ExactJob::new(shape, &inputs, 1, &meter))?;
        self.output.check(&exact.shape, self.number())?;
        let storage = match (&self.inputs, &self.output) {
            (Inputs::Integers(_), _) => Storage::AnySize(None),
            (&Inputs::Words(number, _), Output::AnySize(_)) => Storage::AnySize(Some(number)),
            (&Inputs::Words(number, _), Output::InPlace) => Storage::InPlace(number),
            (&Inputs::Words(number, _), Output::Given(_)) => Storage::GivenOutput(number),
            (&Inputs::Words(number, _), Output::New(..)) => Storage::NewArray(number),
        };
        Ok((exact, storage))
    }

    fn admit(&mut self, engine: &Engine, exact: &ExactJob, primes: u64) -> Result<()> {
        engine.admit(exact, exact.residue_bytes(&self.inputs.integers(), primes))
    }

    async fn run_apart(
        &mut self,
        execution: &mut Execution<'_>,
        exact: &ExactJob,
        method: &Method,
    ) -> Result<()> {
        let inputs = self.inputs.integers();
        let answer = match method.runs {
            Runs::UnderPrimes(_) if exact.shape.job.array_task().is_some_and(ArrayTask::compares) => {
                by_comparing(&exact.shape, inputs[0], &execution.meter())?
            }
            _ => execution.in_copies(exact, method, inputs).await?,
        };
        let join = |meter: &Meter| {
            exact.check_whole(&answer, meter)?;
            match LongTop::of(&exact.shape).filter(|_| method.runs.parts_before_joining().is_some()) {
                Some(mut top) => self.deliver(top.take(&answer, meter)?, exact, meter),
                None => self.deliver(answer, exact, meter),
            }
        };
        execution.join(method, join).await
    }

    async fn survey_in_semiring(&mut self, execution: &mut Execution<'_>, job: &Job) -> Result<SemiringJob> {
        let (&Inputs::Words(number, ref regions), false) =
            (&self.inputs, matches!(self.output, Output::AnySize(_)))
        else {
            refuse!("{job}: the {} semiring has no integers of any size; run it on i32 or i64", job.semiring);
        };
        let inputs = regions.words();
        let shape = Request::new(job, number, &inputs.map(|words| words.len() as u64 / number.width()), 0)?;
        self.output.check(&shape, number)?;
        let threads = &execution.engine.shared.cpu.threads;
        let survey = |words: &[u32]| {
            let mut shared = None;
            if threads.count > 1 && words.len() >= SHARED_SURVEY {
                threads.run(|threads| shared = (threads > 1).then(|| Extremes::on_threads(number, words)));
            }
            shared.unwrap_or_else(|| Extremes::of(number, words))
        };
        SemiringJob::checked(shape, &inputs, &inputs.map(survey))
    }

    async fn run_converted(
        &mut self,
        execution: &mut Execution<'_>,
        job: &SemiringJob,
        other: NumberType,
    ) -> Result<()> {
        let (result, number) =
            (execution.in_other_type(job, other, self.inputs.integers()).await?, self.number());
        let place = match (&mut self.output, &mut self.inputs) {
            (Output::New(_, array), _) => {
                array.allocate((job.shape.output_len() * number.width()) as usize)?
            }
            (Output::Given(words), _) => &mut **words,
            (Output::InPlace, Inputs::Words(_, regions)) => regions.a.words_mut(),
            _ => unreachable!("the survey has refused integers of any size"),
        };
        convert_keeping_infinities(number, place, other, &result);
        Ok(())
    }
}
