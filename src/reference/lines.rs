//! The entries along one digit.

/// Changes each set of `len` entries that differ only in one digit.
pub fn for_lines(values: &mut [u64], len: usize, stride: usize, mut change: impl FnMut(&mut [u64])) {
    let mut line = vec![0; len];
    for block in values.chunks_mut(len * stride) {
        for first in 0..stride {
            for digit in 0..len {
                line[digit] = block[first + digit * stride];
            }
            change(&mut line);
            for digit in 0..len {
                block[first + digit * stride] = line[digit];
            }
        }
    }
}
