//! Vectors of numbers that are compared, and the semirings whose sum is the least or the greatest.

use fearless_simd::prelude::*;

use super::Isa;
use super::plain::Element;

/// A signed integer or a float, in the words of a vector.
pub trait Ordered: Copy + Sync {
    /// If x is not a number, this is y. So the product of an overflowed value and the zero drops out of a sum.
    fn least<S: Isa>(isa: S, x: S::u32s, y: S::u32s) -> S::u32s;
    /// The same holds here.
    fn greatest<S: Isa>(isa: S, x: S::u32s, y: S::u32s) -> S::u32s;
    /// Integers wrap.
    fn plus<S: Isa>(isa: S, x: S::u32s, y: S::u32s) -> S::u32s;
    /// The first of the choices where x is less than y, and the second elsewhere.
    fn if_less<S: Isa>(isa: S, x: S::u32s, y: S::u32s, choices: [S::u32s; 2]) -> S::u32s;
}

/// On x86 the plain minimum of floats already gives its second operand for a NaN, and the precise one is slower.
const MIN_DROPS_NAN: bool = cfg!(target_arch = "x86_64");

macro_rules! ordered {
    ($($type:ty: $vector:ident),*) => {$(
        impl Ordered for $type {
            #[inline(always)]
            fn least<S: Isa>(_: S, x: S::u32s, y: S::u32s) -> S::u32s {
                let (x, y) = (x.bitcast::<S::$vector>(), y.bitcast::<S::$vector>());
                if const { MIN_DROPS_NAN } { x.min(y) } else { x.min_precise(y) }.bitcast()
            }
            #[inline(always)]
            fn greatest<S: Isa>(_: S, x: S::u32s, y: S::u32s) -> S::u32s {
                let (x, y) = (x.bitcast::<S::$vector>(), y.bitcast::<S::$vector>());
                if const { MIN_DROPS_NAN } { x.max(y) } else { x.max_precise(y) }.bitcast()
            }
            #[inline(always)]
            fn plus<S: Isa>(_: S, x: S::u32s, y: S::u32s) -> S::u32s {
                (x.bitcast::<S::$vector>() + y.bitcast::<S::$vector>()).bitcast()
            }
            #[inline(always)]
            fn if_less<S: Isa>(_: S, x: S::u32s, y: S::u32s, [then, otherwise]: [S::u32s; 2]) -> S::u32s {
                let is_less = x.bitcast::<S::$vector>().simd_lt(y.bitcast::<S::$vector>());
                is_less.select(then.bitcast::<S::$vector>(), otherwise.bitcast::<S::$vector>()).bitcast()
            }
        }
    )*};
}

ordered!(i32: i32s, i64: i64s, f32: f32s, f64: f64s);

/// It is only for the baseline instruction set, whose vector is one such integer.
impl Ordered for i128 {
    #[inline(always)]
    fn least<S: Isa>(isa: S, x: S::u32s, y: S::u32s) -> S::u32s {
        Self::if_less(isa, x, y, [x, y])
    }

    #[inline(always)]
    fn greatest<S: Isa>(isa: S, x: S::u32s, y: S::u32s) -> S::u32s {
        Self::if_less(isa, x, y, [y, x])
    }

    #[inline(always)]
    fn plus<S: Isa>(isa: S, x: S::u32s, y: S::u32s) -> S::u32s {
        S::u32s::from_slice(isa, bytemuck::cast_slice(&[whole::<S>(x).wrapping_add(whole::<S>(y))]))
    }

    #[inline(always)]
    fn if_less<S: Isa>(_: S, x: S::u32s, y: S::u32s, [then, otherwise]: [S::u32s; 2]) -> S::u32s {
        if whole::<S>(x) < whole::<S>(y) { then } else { otherwise }
    }
}

#[inline(always)]
fn whole<S: Isa>(vector: S::u32s) -> i128 {
    bytemuck::pod_read_unaligned(bytemuck::cast_slice(vector.as_slice()))
}

/// Entries whose sum is the least of them.
#[derive(Clone, Copy)]
pub struct Least<V>(V);

/// Entries whose sum is the greatest of them.
#[derive(Clone, Copy)]
pub struct Greatest<V>(V);

impl<V: Ordered> Element for Least<V> {
    #[inline(always)]
    fn add<S: Isa>(isa: S, x: S::u32s, y: S::u32s) -> S::u32s {
        V::least(isa, x, y)
    }
}

impl<V: Ordered> Element for Greatest<V> {
    #[inline(always)]
    fn add<S: Isa>(isa: S, x: S::u32s, y: S::u32s) -> S::u32s {
        V::greatest(isa, x, y)
    }
}
