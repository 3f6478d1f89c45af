//! Arithmetic entry by entry, and slices.

use super::builder::Builder;
use crate::algebra::Domain;
use crate::plan::job::ArrayTask;
use crate::plan::program::{Kernel, Mode};
use crate::plan::request::Request;
use crate::plan::view::{MID, View};

impl Builder<'_> {
    /// It gives the output.
    pub fn array_job(&mut self, request: &Request, task: ArrayTask, inputs: &[View]) -> View {
        let (domain, input) = (request.domain, inputs[0]);
        match task {
            ArrayTask::Add => self.add_multiple(request, inputs, 1),
            ArrayTask::Subtract => self.add_multiple(request, inputs, domain.minus_one()),
            ArrayTask::Abs => self.converted(Kernel::Abs, domain, input),
            ArrayTask::Widen(from) => self.converted(Kernel::Widen(from), domain, input),
            ArrayTask::ShiftDown(bits) => {
                self.step(Kernel::Divide { divisor: 1 << bits, signed: true }, domain, input, &[input]);
                input
            }
            ArrayTask::Reduce(reduction) => self.reduced(request, reduction, input),
            ArrayTask::Slice { start, .. } => self.sliced(request, start, input),
        }
    }

    /// A plus `factor` times B.
    fn add_multiple(&mut self, request: &Request, inputs: &[View], factor: u128) -> View {
        let domain = request.domain;
        let [sum, term] = [0, 1].map(|index| self.padded(domain, request, inputs, index));
        if sum == inputs[0] && matches!(domain, Domain::Residues(_)) {
            // A sum needs its target reduced, and no copy has done that.
            self.copy(domain, sum, sum);
        }
        self.map(domain, Mode::Add, sum, factor, term);
        self.cropped(request, sum)
    }

    fn converted(&mut self, kernel: Kernel, domain: Domain, input: View) -> View {
        let output = self.fresh(domain.width(), input.rows(), input.row_len());
        self.step(kernel, domain, output, &[input]);
        output
    }

    fn sliced(&mut self, request: &Request, start: u64, input: View) -> View {
        let mut from_worked = request.dimensions.iter().skip_while(|it| !it.is_worked);
        let along = from_worked.next().expect("a job works along some dimension");
        let inner = from_worked.map(|it| it.work).product();
        let output = self.fresh(request.width(), request.rows(), request.row_len);
        // A product by 1 would reduce residues, as they need, but it might change a float's bits.
        let domain = if request.number.is_float() { request.domain_for_copies() } else { request.domain };
        let part = input.digit(along.work, inner).slice(MID, start, along.result);
        self.copy(domain, output.digit(along.result, inner), part);
        output
    }
}
