//! Strided windows on buffers, which every step reads and writes through.

/// The dimensions of a [`View`], outermost first.
pub const PLANE: usize = 0;
pub const ROW: usize = 1;
pub const OUTER: usize = 2;
pub const MID: usize = 3;
pub const INNER: usize = 4;

/// A length for each dimension.
pub type Dims = [u64; 5];

/// A window on a buffer. Offsets and strides count entries of `width` words.
///
/// A dimension of length 1 has stride 0, so a source with such a dimension serves every index of its target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct View {
    pub buffer: usize,
    pub width: u64,
    pub offset: u64,
    pub shape: Dims,
    pub strides: Dims,
}

impl View {
    /// The start of a buffer, with no gaps.
    pub fn dense(buffer: usize, width: u64, shape: Dims) -> Self {
        let mut strides = [1; 5];
        for dim in (0..INNER).rev() {
            strides[dim] = strides[dim + 1] * shape[dim + 1];
        }
        Self { buffer, width, offset: 0, shape, strides }.with(shape, strides)
    }

    /// Another window from the same first entry.
    pub fn with(self, shape: Dims, strides: Dims) -> Self {
        let strides = std::array::from_fn(|dim| if shape[dim] == 1 { 0 } else { strides[dim] });
        Self { shape, strides, ..self }
    }

    /// The same entries of a view without gaps, in another shape.
    pub fn reshape(self, shape: Dims) -> Self {
        debug_assert_eq!(self.entries(), shape.iter().product::<u64>());
        Self { offset: self.offset, ..Self::dense(self.buffer, self.width, shape) }
    }

    /// An array without gaps, with each word of an entry as an entry of its own.
    pub fn as_words(self) -> Self {
        let shape = [1, self.rows(), 1, 1, self.row_len() * self.width];
        Self { offset: self.offset * self.width, ..Self::dense(self.buffer, 1, shape) }
    }

    pub fn slice(mut self, dim: usize, start: u64, len: u64) -> Self {
        debug_assert!(start + len <= self.shape[dim]);
        self.offset += start * self.strides[dim];
        self.shape[dim] = len;
        self.with(self.shape, self.strides)
    }

    /// Part of each row of an array.
    pub fn range(self, start: u64, len: u64) -> Self {
        self.slice(INNER, start, len)
    }

    /// Splits the rows of an array so that `MID` runs over one digit of the index.
    pub fn digit(self, len: u64, stride: u64) -> Self {
        let [planes, rows, _, _, row_len] = self.shape;
        self.with(
            [planes, rows, row_len / (len * stride), len, stride],
            [self.strides[PLANE], self.strides[ROW], len * stride, stride, 1],
        )
    }

    pub fn entries(&self) -> u64 {
        self.shape.iter().product()
    }

    pub fn words(&self) -> u64 {
        self.entries() * self.width
    }

    pub fn rows(&self) -> u64 {
        self.shape[ROW]
    }

    /// The entries in one plane of one row.
    pub fn row_len(&self) -> u64 {
        self.shape[OUTER..].iter().product()
    }

    /// The entry at a point, counted from the start of the buffer.
    #[inline]
    pub fn at(&self, point: Dims) -> u64 {
        let mut entry = self.offset;
        for (index, stride) in point.iter().zip(&self.strides) {
            entry += index * stride;
        }
        entry
    }
}

/// Two views walked together, with every pair of dimensions merged that is contiguous in both.
#[derive(Clone, Copy, Debug)]
pub struct Walk {
    pub target: View,
    pub source: View,
}

impl Walk {
    pub fn new(target: View, source: View) -> Self {
        let (mut shape, mut ours, mut theirs) = ([1; 5], [0; 5], [0; 5]);
        let mut last = INNER;
        for dim in (0..5).rev().filter(|&dim| target.shape[dim] > 1) {
            let steps = (target.strides[dim], source.strides[dim]);
            if shape[last] > 1 && steps != (ours[last] * shape[last], theirs[last] * shape[last]) {
                last -= 1;
            }
            if shape[last] == 1 {
                (ours[last], theirs[last]) = steps;
            }
            shape[last] *= target.shape[dim];
        }
        Self { target: target.with(shape, ours), source: source.with(shape, theirs) }
    }

    /// The stretches that are contiguous on both sides, in words: (target, source, length).
    pub fn runs(self) -> impl ExactSizeIterator<Item = (u64, u64, u64)> {
        let Self { target, source } = self;
        let mut starts = target.shape;
        let contiguous = (target.strides[INNER], source.strides[INNER]) == (1, 1);
        let len = if contiguous { std::mem::replace(&mut starts[INNER], 1) } else { 1 };
        (0..starts.iter().product::<u64>() as usize).map(move |index| {
            let point = point_of(index as u64, starts);
            (target.at(point) * target.width, source.at(point) * source.width, len * target.width)
        })
    }
}

/// The point with this number, when the innermost dimension counts fastest.
pub fn point_of(mut index: u64, shape: Dims) -> Dims {
    let mut point = [0; 5];
    for dim in (0..5).rev().filter(|&dim| shape[dim] > 1) {
        (index, point[dim]) = (index / shape[dim], index % shape[dim]);
    }
    point
}
