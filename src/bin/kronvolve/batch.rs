//! Finds the rows of a job from `--len` and from the shapes of its files.

use kronvolve::io::Shape;

#[derive(Debug, PartialEq)]
pub struct Batch {
    /// The length of a row of A and of B, after any swap.
    pub row_lens: (u64, u64),
    /// B holds the rows and A serves for all of them. Convolution commutes, so they change places.
    pub swap: bool,
}

/// `None` for a job on whole arrays. The engine refuses rows that don't add up.
pub fn find(asked: Option<u64>, shapes: &[Shape], is_poly: bool) -> Option<Batch> {
    let rows = |shape: &Shape| (shape.len, shape.row_len);
    from_lens(asked, rows(&shapes[0]), shapes.get(1).map(rows), is_poly)
}

fn from_lens(
    asked: Option<u64>,
    a: (u64, Option<u64>),
    b: Option<(u64, Option<u64>)>,
    is_poly: bool,
) -> Option<Batch> {
    let Some(b) = b else {
        return asked.or(a.1).map(|len| Batch { row_lens: (len, len), swap: false });
    };
    let is_one_row = |(len, row_len): (u64, Option<u64>)| row_len.is_none_or(|row_len| row_len == len);
    let swap = asked.is_none() && b.1.is_some() && (a.1.is_none() || (is_one_row(a) && !is_one_row(b)));
    let (a, b) = if swap { (b, a) } else { (a, b) };
    let len = asked.or(a.1)?;
    let b_len = match (asked, b.1) {
        (_, Some(row_len)) if asked.is_none() || is_poly => row_len,
        (Some(_), _) if is_poly && !b.0.is_multiple_of(len) => b.0,
        (None, _) if b.0 != a.0 && (is_poly || b.0 <= len) => b.0,
        _ => len,
    };
    Some(Batch { row_lens: (len, b_len), swap })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn b_is_as_many_rows_or_one_row() {
        let (flat, table) = (|len| (len, None), (12, Some(4)));
        let cases = [
            (None, flat(12), flat(4), false, None),
            (Some(4), flat(12), flat(4), false, Some((4, 4, false))),
            (Some(4), flat(12), flat(3), false, Some((4, 4, false))),
            (Some(4), flat(12), flat(7), true, Some((4, 7, false))),
            (None, table, flat(12), true, Some((4, 4, false))),
            (None, table, flat(3), false, Some((4, 3, false))),
            (None, table, flat(8), false, Some((4, 4, false))),
            (None, table, flat(8), true, Some((4, 8, false))),
            (None, table, (6, Some(2)), false, Some((4, 2, false))),
            (None, flat(3), table, false, Some((4, 3, true))),
            (None, (2, Some(2)), table, false, Some((4, 2, true))),
        ];
        for (asked, a, b, is_poly, expected) in cases {
            let expected = expected.map(|(a, b, swap)| Batch { row_lens: (a, b), swap });
            assert_eq!(from_lens(asked, a, Some(b), is_poly), expected, "{asked:?} {a:?} {b:?} {is_poly}");
        }
    }
}
