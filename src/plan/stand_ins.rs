//! The arrays that a call adds to its caller's, so that a program has all of its inputs and its output.

use super::Details;

/// Where a call leaves its result, and what may become of its inputs.
#[derive(Clone, Copy)]
pub struct Ownership {
    /// The inputs must stay as they are.
    pub keeps_inputs: bool,
    /// The result has an array of its own. Otherwise it replaces A.
    pub has_output: bool,
}

/// The words of each such array, or 0 if it is not needed. The rule is the same in RAM and on the GPU.
pub struct StandIns {
    /// Copies of A and of B, for a program that overwrites them. If it leaves its result in A, the caller's output
    /// holds that copy instead.
    pub copies: [u64; 2],
    /// The second input of a series' program.
    pub derivatives: u64,
    /// For a result that will replace A, where the program writes it elsewhere.
    pub output: u64,
}

impl StandIns {
    #[inline(always)]
    pub fn new(plan: &Details, Ownership { keeps_inputs, has_output }: Ownership) -> Self {
        let program = &plan.route.program;
        let words_if =
            |is_needed: bool, buffer: usize| if is_needed { program.buffers[buffer].words } else { 0 };
        let needs_copy = |input: usize| keeps_inputs && plan.overwrites[input] && input != program.output;
        Self {
            copies: [words_if(needs_copy(0), 0), words_if(needs_copy(1), 1)],
            derivatives: plan.derivative_words,
            output: words_if(!has_output && program.output != 0, program.output),
        }
    }

    pub fn words(&self) -> u64 {
        self.copies[0] + self.copies[1] + self.derivatives + self.output
    }
}
