//! Finds the dimensions of lists within lists.

/// The brackets at one depth.
struct Brackets {
    count: usize,
    /// The number of values within the first of them.
    len: usize,
    are_equal: bool,
    /// Only `[` surely makes a list. The brackets of `array(...)` and of a JSON object just wrap one.
    are_square: bool,
}

/// The brackets that have closed so far, outermost first.
#[derive(Default)]
pub(super) struct Nesting(Vec<Option<Brackets>>);

impl Nesting {
    /// Takes a bracket that lay within `depth` others, and held `len` values.
    pub(super) fn close(&mut self, depth: usize, len: usize, is_square: bool) {
        if self.0.len() <= depth {
            self.0.resize_with(depth + 1, || None);
        }
        let brackets =
            self.0[depth].get_or_insert(Brackets { count: 0, len, are_equal: true, are_square: true });
        brackets.count += 1;
        brackets.are_equal &= len == brackets.len;
        brackets.are_square &= is_square;
    }

    /// The length along each dimension, if the brackets cut all the text's `values` into equal parts at every depth.
    pub(super) fn dimensions(&self, values: usize) -> Option<Vec<usize>> {
        let (mut dimensions, mut outer_len, mut is_in_square) = (Vec::new(), values, false);
        for brackets in self.0.iter().flatten() {
            if !brackets.are_equal || brackets.len == 0 || brackets.count * brackets.len != values {
                return None;
            }
            let len = outer_len / brackets.len;
            dimensions.extend((len > 1 || is_in_square).then_some(len));
            (outer_len, is_in_square) = (brackets.len, brackets.are_square);
        }
        dimensions.extend((outer_len > 1 || is_in_square).then_some(outer_len));
        Some(dimensions)
    }
}
