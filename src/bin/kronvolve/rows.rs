//! Gives a job the rows or the shape of its inputs, with notes where they could have been meant otherwise.

use kronvolve::internals::Batch;
use kronvolve::io::Shape;
use kronvolve::{Error, Job, Op, Result};

use crate::console;
use crate::inputs::Input;

/// The job as a batch, if `--len` or a 2-D file asks for one. The inputs are put in the order that it takes.
pub fn as_batch<V>(job: Job, op: Option<&Op>, asked: Option<u64>, inputs: &mut [Input<V>]) -> Result<Job> {
    let shapes: Vec<Shape> = inputs.iter().map(Input::shape).collect();
    let Some(batch) = Batch::find(&job, asked, &shapes) else {
        inputs.iter().for_each(|input| note_missing_set(op, input, input.shape().len));
        return Ok(job);
    };
    let job = batch.apply(job, inputs);
    if let ([_, b], [row_len, b_len]) = (&*inputs, batch.row_lens)
        && b.shape().row_len.is_none()
    {
        let (path, len) = (b.path.display(), b.shape().len);
        if op == Some(&Op::Poly) && b_len < len {
            let rows = len / b_len;
            console::note(format!(
                "{path}: it was read as {rows} rows of {b_len}; as a 2-D .npy of one row, it would serve for all"
            ));
        } else if op != Some(&Op::Poly) && b_len > row_len {
            // Padding every row of a table to the length of a plain list is seldom what was meant.
            return Err(Error::Invalid(format!(
                "{path} has {b_len} values, which is neither one row of at most {row_len} nor as many rows as the \
                 other input has"
            )));
        }
    }
    for (input, used) in inputs.iter().zip(batch.row_lens) {
        note_other_rows(input, used, asked.is_some());
        note_missing_set(op, input, used);
    }
    Ok(job)
}

/// The job along some dimensions of its inputs, or of the rows and columns that `--len` makes of them.
pub fn along<V>(job: Job, dimensions: &[isize], asked: Option<u64>, inputs: &[Input<V>]) -> Result<Job> {
    let shapes = inputs.iter().map(|input| dimensions_of(input, asked)).collect::<Result<Vec<_>>>()?;
    Ok(job.along_of(&shapes[0], &shapes[shapes.len() - 1], dimensions))
}

fn dimensions_of<V>(input: &Input<V>, asked: Option<u64>) -> Result<Vec<usize>> {
    let Some(row_len) = asked else { return Ok(input.dimensions.clone()) };
    let len = input.shape().len;
    if !len.is_multiple_of(row_len) {
        return Err(Error::Invalid(format!(
            "{} has {len} values, which is not a whole number of rows of {row_len}",
            input.path.display()
        )));
    }
    note_other_rows(input, row_len, true);
    Ok(vec![(len / row_len) as usize, row_len as usize])
}

fn note_other_rows<V>(input: &Input<V>, used: u64, was_asked: bool) {
    let (path, Shape { len, row_len, .. }) = (input.path.display(), input.shape());
    match row_len {
        Some(own) if own != used => {
            console::note(format!("{path}: its rows of {own} were read as rows of {used}"))
        }
        Some(1) if !was_asked && len > 1 => console::note(format!(
            "{path}: it is 2-D with one column, so it was read as a batch of rows of 1; --len {len} makes it one row"
        )),
        _ => {}
    }
}

/// Tables of a function of sets often start at the sets of one element.
fn note_missing_set<V>(op: Option<&Op>, input: &Input<V>, row_len: u64) {
    if matches!(op, Some(Op::Or | Op::And)) && row_len >= 7 && (row_len + 1).is_power_of_two() {
        console::note(format!(
            "{}: {row_len} values are one short of a power of two; if the empty set is missing, put its value first",
            input.path.display()
        ));
    }
}
