//! Arrays of several dimensions, and how they fall into rows.
//!
//! Leading dimensions that are left alone make the rows of a batch. All the others make up a row, in which those that
//! are left alone are digits without a leg. So entries stay where they are.

/// The shapes of A and B, and the dimensions to work along, as the caller gave them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Shapes {
    pub inputs: [Vec<u64>; 2],
    pub along: Vec<i64>,
}

/// One dimension of a row.
#[derive(Clone, Copy, Debug)]
pub struct Dimension {
    /// Its length in A and in B. One that is left alone may have 1 in either, which then repeats.
    pub inputs: [u64; 2],
    /// Whether the op applies along it.
    pub is_worked: bool,
    /// The length to which it is padded for the work.
    pub work: u64,
    pub result: u64,
}

impl Dimension {
    /// Before any op has padded it.
    pub fn new(inputs: [u64; 2], is_worked: bool) -> Self {
        let longer = inputs[0].max(inputs[1]);
        Self { inputs, is_worked, work: longer, result: longer }
    }
}

/// All the dimensions of a job, outermost first.
pub struct Dimensions {
    /// Those that count the rows.
    pub leading: Vec<u64>,
    pub of_row: Vec<Dimension>,
}

impl Shapes {
    /// Or why the shapes don't go together. As in NumPy, a shape with fewer dimensions gains ones in front.
    pub fn dimensions(&self) -> Result<Dimensions, String> {
        let count = self.inputs[0].len().max(self.inputs[1].len());
        let len_at = |shape: &Vec<u64>, place: usize| {
            (place + shape.len()).checked_sub(count).map_or(1, |place| shape[place])
        };
        let at = |place| Dimension::new(self.inputs.each_ref().map(|shape| len_at(shape, place)), false);
        let mut all: Vec<Dimension> = (0..count).map(at).collect();
        for &number in &self.along {
            let place = usize::try_from(if number < 0 { number + count as i64 } else { number });
            let Some(dimension) = place.ok().and_then(|place| all.get_mut(place)) else {
                return Err(format!("there is no axis {number} in an array of {count} dimension(s)"));
            };
            if std::mem::replace(&mut dimension.is_worked, true) {
                return Err(format!("axis {number} is given twice"));
            }
        }
        if self.along.is_empty() {
            return Err("no axis is given to work along".into());
        }
        let clashes =
            |it: &Dimension| !it.is_worked && it.inputs.iter().any(|&len| len != 1 && len != it.work);
        if let Some(place) = all.iter().position(clashes) {
            let [a, b] = &self.inputs;
            return Err(format!("the shapes {a:?} and {b:?} differ along axis {place}, where neither has 1"));
        }
        let leading = all.drain(..count_leading(&all)).map(|dimension| dimension.work).collect();
        Ok(Dimensions { leading, of_row: all })
    }
}

/// A has every row, and B has either all of them or just one.
fn count_leading(all: &[Dimension]) -> usize {
    let b_has_all = all.iter().find(|it| it.work > 1).is_some_and(|first| first.inputs[1] > 1);
    let counts_rows =
        |it: &&Dimension| !it.is_worked && it.inputs == [it.work, if b_has_all { it.work } else { 1 }];
    all.iter().take_while(counts_rows).count()
}

/// A product that stops at the largest word, where any limit refuses it.
pub fn entries(lens: impl IntoIterator<Item = u64>) -> u64 {
    lens.into_iter().fold(1, u64::saturating_mul)
}
