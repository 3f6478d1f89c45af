//! Integers whose answer fits wrapping words.

use crate::algebra::{Axis, NumberType, joined, split_into};
use crate::engine::arrays::type_for;
use crate::engine::execute::Execution;
use crate::engine::in_memory::Inputs;
use crate::engine::plans::Question;
use crate::exact::{ExactJob, IntegerSlice};
use crate::memory::{self, AlignedWords, Bytes, SURELY_AVAILABLE};
use crate::plan::Plan;
use crate::plan::place::Place;
use crate::setting::Setting;
use crate::{Integers, Job, Result};

impl Execution<'_> {
    /// Refuses to hold this many bytes for a job's integers.
    pub(super) fn admit(&self, exact: &ExactJob, bytes: u64) -> Result<()> {
        let free = (bytes > SURELY_AVAILABLE).then(memory::available).flatten();
        match free.into_iter().chain(self.engine.shared.options.memory).min() {
            Some(limit) if bytes > limit => Err(exact.too_large(format!(
                "which need {} of memory, and there is {}",
                Bytes(bytes),
                Bytes(limit)
            ))),
            _ => Ok(()),
        }
    }

    /// The plan of one of the jobs that find the integers, while `beside` bytes are held for other things.
    pub(super) fn plan_within(
        &mut self,
        exact: &ExactJob,
        job: &Job,
        width: u64,
        beside: u64,
    ) -> Result<Plan> {
        let mut lens = [0; 2];
        lens.iter_mut().zip(exact.shape.lens()).for_each(|(place, len)| *place = len);
        let lens = &lens[..exact.shape.inputs.len()];
        let number = type_for(job, NumberType::signed(width));
        let question = Question { job, lens, number, count_bits: exact.count_bits(), place: Place::Memory };
        let plan = self.engine.choose(question, self.progress, self.stats)?;
        match self.engine.shared.options.memory.map(|limit| limit.saturating_sub(beside)) {
            Some(left) if plan.memory() > left => self.engine.shrink(&plan, left).map_err(|_| {
                let (needed, limit) = (Bytes(beside + plan.memory()), Setting::Memory);
                exact.too_large(format!("which need {needed} of memory, and so more than {limit} allows"))
            }),
            _ => Ok(plan),
        }
    }

    /// `job` is from [`ExactJob::in_words`]. A refusal leaves A as it was, if the job [can undo](ExactJob::can_undo).
    pub(super) fn words_in_place(
        &mut self,
        exact: &ExactJob,
        job: &Job,
        width: u64,
        a: &mut [u32],
        b: Option<&mut [u32]>,
    ) -> Result<()> {
        let plan = self.plan_within(exact, job, width, 0)?;
        self.reborrow().in_place(plan, Inputs::given_up(a, b))?;
        shift_down(exact, width, a).inspect_err(|_| undo_xor(width, a, &exact.shape.axes))
    }

    pub(super) fn in_copied_words(
        &mut self,
        exact: &ExactJob,
        job: &Job,
        width: u64,
        inputs: &[IntegerSlice],
    ) -> Result<Integers> {
        let (len, originals) =
            (exact.shape.output_len(), inputs.iter().map(|input| input.bytes()).sum::<u64>());
        let in_place = exact.shape.check_in_place().is_ok();
        let entries = exact.shape.lens().sum::<u64>() + if in_place { 0 } else { len };
        self.admit(exact, 4 * width * entries)?;
        let plan = self.plan_within(exact, job, width, originals)?;
        let mut copies = Vec::new();
        for input in inputs {
            let mut copy = AlignedWords::zeroed(input.len() * width as usize)?;
            input.wrap_into(width, &mut copy);
            copies.push(copy);
        }
        let mut words = if in_place {
            self.reborrow().in_place(plan, given_up(&mut copies))?;
            copies.swap_remove(0)
        } else {
            let mut output = AlignedWords::zeroed((len * width) as usize)?;
            self.reborrow().fill_output(plan, given_up(&mut copies), &mut output)?;
            output
        };
        shift_down(exact, width, &mut words)?;
        Ok(Integers::from_words(NumberType::signed(width), words, len as usize))
    }
}

pub(super) fn given_up(arrays: &mut [AlignedWords]) -> Inputs<'_> {
    let (a, others) = arrays.split_at_mut(1);
    Inputs::given_up::<u32>(&mut a[0], others.first_mut().map(|b| &mut **b))
}

/// Does a job's [shift](ExactJob::shift), unless that would leave fractions.
pub(super) fn shift_down(exact: &ExactJob, width: u64, words: &mut [u32]) -> Result<()> {
    let shift = exact.shift();
    if shift == 0 {
        return Ok(());
    }
    let all_bits = match width {
        1 => words.iter().fold(0, |bits, word| bits | word).into(),
        _ => words.as_chunks::<2>().0.iter().fold(0, |bits, pair| bits | joined(pair)),
    };
    if all_bits != 0 && all_bits.trailing_zeros() < shift {
        return Err(exact.fractions());
    }
    match width {
        1 => words.iter_mut().for_each(|word| *word = (*word as i32 >> shift.min(31)) as u32),
        _ => {
            let pairs = words.as_chunks_mut::<2>().0.iter_mut();
            pairs.for_each(|pair| *pair = bytemuck::cast(bytemuck::cast::<_, i64>(*pair) >> shift));
        }
    }
    Ok(())
}

/// Takes back a forward `xor` transform that did not wrap. Halving at each stage keeps everything in range.
#[cold]
fn undo_xor(width: u64, words: &mut [u32], axes: &[Axis]) {
    let (number, width) = (NumberType::signed(width), width as usize);
    let strides = axes
        .iter()
        .scan(width, |stride, axis| Some(std::mem::replace(stride, *stride * axis.len() as usize)));
    for (half, _) in strides.zip(axes).filter(|(_, axis)| axis.wraps()) {
        for block in words.chunks_exact_mut(2 * half) {
            let (low, high) = block.split_at_mut(half);
            for (low, high) in low.chunks_exact_mut(width).zip(high.chunks_exact_mut(width)) {
                let (x, y) = (number.integer_of(joined(low)), number.integer_of(joined(high)));
                split_into(low, ((x + y) / 2) as u64);
                split_into(high, ((x - y) / 2) as u64);
            }
        }
    }
}
