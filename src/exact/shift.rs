//! The division by N that ends an `xor` transform in wrapping words.

use super::job::fractions;
use crate::Result;
use crate::algebra::{Axis, NumberType, joined, split_into};
use crate::plan::method::Run;

/// Does a run's [shift](Run::shift) on its result, unless that would leave fractions.
pub fn shift_down(run: &Run, words: &mut [u32]) -> Result<()> {
    let (width, shift) = (run.number.width(), run.shift);
    let all_bits = match width {
        1 => words.iter().fold(0, |bits, word| bits | word).into(),
        _ => words.as_chunks::<2>().0.iter().fold(0, |bits, pair| bits | joined(pair)),
    };
    check_shift(run, all_bits)?;
    match width {
        1 => words.iter_mut().for_each(|word| *word = (*word as i32 >> shift.min(31)) as u32),
        _ => {
            let pairs = words.as_chunks_mut::<2>().0.iter_mut();
            pairs.for_each(|pair| *pair = bytemuck::cast(bytemuck::cast::<_, i64>(*pair) >> shift));
        }
    }
    Ok(())
}

/// Refuses a run's shift if it would leave fractions. `all_bits` joins the entries of its result, or their absolute values,
/// by `|`.
pub fn check_shift(run: &Run, all_bits: u64) -> Result<()> {
    if all_bits != 0 && all_bits.trailing_zeros() < run.shift { Err(fractions(&run.job)) } else { Ok(()) }
}

/// Takes back a forward `xor` transform that did not wrap. Halving at each stage keeps everything in range.
#[cold]
pub fn undo_xor(width: u64, words: &mut [u32], axes: &[Axis]) {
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
