//! Arrays of several dimensions, a line at a time.

/// The shapes of A and B, and the dimensions to work along.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "they are the arguments of `Job::along_of`")]
pub struct Along {
    pub shapes: [Vec<usize>; 2],
    pub dimensions: Vec<isize>,
}

/// Entries in C order.
#[derive(Clone)]
pub struct Tensor {
    pub shape: Vec<usize>,
    pub values: Vec<u64>,
}

impl Along {
    /// The places of the dimensions, in order. A has every dimension.
    pub(super) fn places(&self) -> Vec<usize> {
        let count = self.shapes[0].len() as isize;
        let mut places: Vec<usize> = self.dimensions.iter().map(|it| it.rem_euclid(count) as usize).collect();
        places.sort_unstable();
        places
    }

    /// With ones in front, if it has fewer dimensions than A.
    pub(super) fn shape(&self, input: usize) -> Vec<usize> {
        [vec![1; self.shapes[0].len() - self.shapes[input].len()], self.shapes[input].clone()].concat()
    }
}

/// All the indices of a shape, in C order.
pub fn points(shape: &[usize]) -> impl Iterator<Item = Vec<usize>> {
    (0..shape.iter().product()).map(move |mut number: usize| {
        let mut point = vec![0; shape.len()];
        for (index, len) in point.iter_mut().zip(shape).rev() {
            (*index, number) = (number % len, number / len);
        }
        point
    })
}

/// The same list with other items at some places.
fn replaced(list: &[usize], places: &[usize], items: &[usize]) -> Vec<usize> {
    let mut list = list.to_vec();
    places.iter().zip(items).for_each(|(&place, &item)| list[place] = item);
    list
}

impl Tensor {
    /// A dimension of length 1 serves for any index.
    fn offset(&self, point: &[usize]) -> usize {
        point.iter().zip(&self.shape).fold(0, |offset, (index, len)| offset * len + index % len)
    }

    /// The entries from `start` along the dimensions at `places`, padded to the shape `padded`.
    fn line(&self, start: &[usize], places: &[usize], padded: &[usize]) -> Vec<u64> {
        let entry = |point: Vec<usize>| {
            let is_inside = point.iter().zip(places).all(|(&index, &place)| index < self.shape[place]);
            if is_inside { self.values[self.offset(&replaced(start, places, &point))] } else { 0 }
        };
        points(padded).map(entry).collect()
    }
}

/// Applies a function to each pair of lines, which are first padded. A result has their shape too, or else is cut to
/// `kept`; along one dimension without `kept`, it may have any length.
pub fn by_lines(
    inputs: [&Tensor; 2],
    places: &[usize],
    padded: &[usize],
    kept: Option<&[usize]>,
    function: impl Fn(&[u64], &[u64]) -> Option<Vec<u64>>,
) -> Option<Tensor> {
    let larger: Vec<usize> = inputs[0].shape.iter().zip(&inputs[1].shape).map(|(&a, &b)| a.max(b)).collect();
    let batch = replaced(&larger, places, &vec![1; places.len()]);
    let result_from = |start: Vec<usize>| {
        let [a, b] = inputs.map(|input| input.line(&start, places, padded));
        function(&a, &b)
    };
    let results: Vec<Vec<u64>> = points(&batch).map(result_from).collect::<Option<_>>()?;
    let line_shape = if kept.is_some() { padded.to_vec() } else { vec![results[0].len()] };
    let shape = replaced(&batch, places, kept.unwrap_or(&line_shape));
    let [lines, line] = [batch, line_shape].map(|shape| Tensor { shape, values: Vec::new() });
    let entry = |point: Vec<usize>| {
        let within: Vec<usize> = places.iter().map(|&place| point[place]).collect();
        results[lines.offset(&point)][line.offset(&within)]
    };
    Some(Tensor { values: points(&shape).map(entry).collect(), shape })
}
