//! The uniform data of a dispatch, laid out as WGSL lays out a struct.

use crate::plan::view::{Dims, View};

/// Named fields in order. A test holds the names and offsets against the shader's own struct.
///
/// Numbers are cut to 32 bits. That loses nothing once the buffers fit their bindings, and it makes a
/// wrapped negative stride count downwards.
#[derive(Clone, Debug, Default)]
pub struct Args {
    words: Vec<u32>,
    #[cfg(test)]
    pub fields: Vec<(String, usize)>,
    points: u64,
}

impl Args {
    /// Starts with the `Grid` of a shader that has one thread for each point of this shape.
    pub fn grid(shape: Dims) -> Self {
        let points = shape.iter().product();
        let divisors = shape[1..].iter().flat_map(|&len| divisor(len));
        let words: Vec<u32> = divisors.chain([points as u32]).collect();
        Self { points, ..Self::default() }.field("grid", &words)
    }

    /// How the arguments of most shaders begin: a grid over the target, and both views.
    pub fn between(target: View, source: View) -> Self {
        Self::grid(target.shape).view("dest", target).view("source", source)
    }

    pub fn word(self, name: &'static str, value: impl Into<u64>) -> Self {
        self.field(name, &[value.into() as u32])
    }

    /// A `vec4<u32>`, low word first.
    pub fn wide(self, name: &'static str, value: u128) -> Self {
        self.field(name, &[0, 32, 64, 96].map(|shift| (value >> shift) as u32))
    }

    pub fn view(self, name: &'static str, view: View) -> Self {
        let [plane, row, outer, mid, inner] = view.strides;
        self.field(name, &[view.offset, plane, row, outer, mid, inner].map(|it| it as u32))
    }

    pub fn divisor(self, name: &'static str, value: u64) -> Self {
        self.field(name, &divisor(value))
    }

    /// A struct with these fields.
    pub fn nested(mut self, name: &'static str, fields: &Args) -> Self {
        #[cfg(test)]
        let start = 4 * self.words.len().next_multiple_of(4);
        self = self.field(name, &fields.words);
        #[cfg(test)]
        self.fields
            .extend(fields.fields.iter().map(|(field, offset)| (format!("{name}.{field}"), start + offset)));
        self
    }

    pub fn words(&self) -> &[u32] {
        &self.words
    }

    /// The first word of a field.
    #[cfg(test)]
    pub fn get(&self, name: &str) -> u32 {
        self.words[self.fields.iter().find(|(field, _)| field == name).expect("it has this field").1 / 4]
    }

    pub fn points(&self) -> u64 {
        self.points
    }

    /// Vectors and structs start and end on multiples of 16 bytes.
    #[cfg_attr(not(test), allow(unused_variables))]
    fn field(mut self, name: &'static str, words: &[u32]) -> Self {
        let align = if words.len() == 1 { 1 } else { 4 };
        self.words.resize(self.words.len().next_multiple_of(align), 0);
        #[cfg(test)]
        self.fields.push((name.to_owned(), 4 * self.words.len()));
        self.words.extend(words);
        self.words.resize(self.words.len().next_multiple_of(align), 0);
        self
    }
}

/// The value, a multiplier and a shift such that `n / value = (n * multiplier) >> (31 + shift)` for n < 2^31.
///
/// The multiplier exceeds `2^(31 + shift) / value` by less than 1, so the quotient is high by less than
/// `2^-shift <= 1 / value`, which cannot carry it to the next integer.
pub(super) fn divisor(value: u64) -> [u32; 4] {
    let shift = value.next_power_of_two().ilog2();
    let multiplier = (1u128 << (31 + shift)).div_ceil(value.max(1).into());
    [value as u32, multiplier as u32, shift, 0]
}
