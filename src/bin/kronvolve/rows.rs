//! Gives a job the rows or the shape of its inputs, with notes where they could have been meant otherwise.

use kronvolve::internals::Batch;
use kronvolve::io::Shape;
use kronvolve::{Error, Job, Op, Result};

use crate::console;
use crate::inputs::Input;
use crate::options::SharedArgs;

/// The job as a batch, if `--len` or a 2-D file asks for one. The inputs are put in the order that it takes.
pub fn as_batch<V>(job: Job, op: Option<&Op>, shared: &SharedArgs, inputs: &mut [Input<V>]) -> Result<Job> {
    let asked = shared.loaded_row_len();
    let shapes: Vec<Shape> = inputs.iter().map(Input::shape).collect();
    let Some(batch) = Batch::find(&job, asked, &shapes) else {
        inputs.iter().for_each(|input| note_missing_set(op, shared, input, input.shape().len));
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
        note_missing_set(op, shared, input, used);
    }
    Ok(job)
}

/// The job along some dimensions of its inputs, or of the rows and columns that `--len` makes of them.
pub fn along<V>(
    job: Job,
    op: Option<&Op>,
    along: &[isize],
    shared: &SharedArgs,
    inputs: &[Input<V>],
) -> Result<Job> {
    let asked = shared.loaded_row_len();
    let mut shapes = inputs.iter().map(|input| dimensions_of(input, asked)).collect::<Result<Vec<_>>>()?;
    if matches!(along, [0 | -1]) && asked.is_none() && inputs.iter().all(is_one_line) {
        shapes.iter_mut().for_each(|shape| *shape = vec![shape.iter().product()]);
    }
    let last = shapes.iter().map(Vec::len).max().unwrap_or(1) as isize - 1;
    if along == [-1] || along == [last] {
        let row_lens = shapes.iter().map(|shape| shape[shape.len() - 1] as u64);
        inputs.iter().zip(row_lens).for_each(|(input, len)| note_missing_set(op, shared, input, len));
    } else if shared.forms.by_size {
        let cause = "--by-size reads each row as a list of sets, so --axis can name only the last dimension; save the \
                     sets along that one";
        return Err(Error::Invalid(cause.into()));
    }
    Ok(job.along_of(&shapes[0], &shapes[shapes.len() - 1], along))
}

/// Whether an input has one dimension, or is a text of one row or one column, such as `[[1, 2, 3]]`.
fn is_one_line<V>(input: &Input<V>) -> bool {
    let long_dimensions = input.dimensions.iter().filter(|&&len| len > 1).count();
    input.dimensions.len() == 1 || (input.has_shape_of_text && long_dimensions <= 1)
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
fn note_missing_set<V>(op: Option<&Op>, shared: &SharedArgs, input: &Input<V>, row_len: u64) {
    let is_one_short = row_len >= 7 && (row_len + 1).is_power_of_two();
    if is_one_short && matches!(op, Some(Op::Or | Op::And | Op::Subset)) && !shared.forms.names_an_order() {
        console::note(format!(
            "{}: {row_len} values are one short of a power of two, so the empty set may be missing. If they are \
             listed by the size of their sets, use --by-size; if by bitmask, put the empty set's value first",
            input.path.display()
        ));
    }
}
