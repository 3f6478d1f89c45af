//! Finds the lines of an input on the host. A line is the entries that one instance of a job works on together.

use super::request::Request;

/// Points a fixed distance apart along each of several dimensions, innermost first.
#[derive(Default)]
struct Lattice(Vec<(u64, u64)>);

impl Lattice {
    fn push(&mut self, len: u64, stride: u64) {
        if len > 1 {
            self.0.push((len, stride));
        }
    }

    fn offsets(&self) -> impl Iterator<Item = usize> {
        let offset = |mut number: u64| {
            let mut offset = 0;
            for &(len, stride) in &self.0 {
                (offset, number) = (offset + number % len * stride, number / len);
            }
            offset as usize
        };
        (0..self.0.iter().map(|&(len, _)| len).product()).map(offset)
    }
}

/// Neighbouring entries of a line.
pub struct LineRun {
    /// Where they are in the input, from the line's first entry.
    pub offset: usize,
    /// Where they are in the line, once that is padded.
    pub place: usize,
    pub len: usize,
}

pub struct InputLines {
    starts: Lattice,
    runs_in_input: Lattice,
    runs_in_line: Lattice,
    run_len: usize,
}

impl InputLines {
    pub fn new(request: &Request, input: usize) -> Self {
        let [starts, runs_in_input, runs_in_line] = Default::default();
        let mut lines = Self { starts, runs_in_input, runs_in_line, run_len: 1 };
        let (mut stride, mut stride_in_line) = (1, 1);
        for dimension in request.dimensions.iter().rev() {
            let len = dimension.inputs[input];
            if !dimension.is_worked {
                lines.starts.push(len, stride);
            } else if (stride, stride_in_line) == (1, 1) {
                lines.run_len = len as usize;
            } else {
                lines.runs_in_input.push(len, stride);
                lines.runs_in_line.push(len, stride_in_line);
            }
            stride *= len;
            stride_in_line *= if dimension.is_worked { dimension.work } else { 1 };
        }
        lines.starts.push(request.inputs[input].0, stride);
        lines
    }

    /// The index of each line's first entry, in order.
    pub fn starts(&self) -> impl Iterator<Item = usize> {
        self.starts.offsets()
    }

    /// They are the same for every line.
    pub fn runs(&self) -> impl Iterator<Item = LineRun> {
        let both = self.runs_in_input.offsets().zip(self.runs_in_line.offsets());
        both.map(|(offset, place)| LineRun { offset, place, len: self.run_len })
    }
}
