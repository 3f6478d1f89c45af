//! A description of work, apart from its data and its device.

/// Appends an example to a constructor's doc: the job, its inputs and its result under modulus 97.
macro_rules! example {
    ($job:literal, $inputs:literal, $result:literal) => {
        concat!(
            "\n```\n# use kronvolve::{Engine, Job, Modulus, Norm, Op, Order};\n",
            "let (engine, p) = (Engine::new(), Modulus::new(97)?);\nlet job = Job::",
            $job,
            ";\nassert_eq!(engine.run::<u32>(&job, &[",
            $inputs,
            "])?, ",
            $result,
            ");\n# Ok::<(), kronvolve::Error>(())\n```"
        )
    };
}

mod arrays;
mod packed;
mod task;

use std::fmt;
use std::sync::Arc;

use num_bigint::BigInt;

pub use task::{ArrayTask, Packing, Series, Task, WantedTop};

use super::conventions::{Conventions, Norm, Order};
use super::packing::WORD_BITS;
use super::shape::{Shapes, entries};
use crate::algebra::{Domain, NumberType};
use crate::error::refuse;
use crate::setting::Term;
use crate::{Error, Modulus, Op, Result, Semiring};

/// What to compute, and under which modulus. [`Engine::run`](crate::Engine::run) and its kin run it.
///
/// A job takes one input A, or two inputs A and B where it says so. Inputs hold any words and are padded with
/// zeros to the length that the op covers; results are fully reduced. Every job but a transform is exact under
/// every modulus. With [`Modulus::NONE`] it works on [integers or floats](crate::Number). Costs are for N entries, and `*` is the job's convolution.
///
/// ```
/// use kronvolve::{Engine, Job, Modulus, Op};
///
/// let job = Job::convolve(Op::Xor, Modulus::new(97)?).batch(2);
/// let (two_rows, one_row) = ([1u32, 2, 3, 4], [10, 1]);
/// assert_eq!(Engine::new().run(&job, &[&two_rows, &one_row])?, [12, 21, 34, 43]);
/// # Ok::<(), kronvolve::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Job {
    pub(crate) task: Task,
    pub(crate) modulus: Modulus,
    pub(crate) semiring: Semiring,
    /// The length of a row of A and of B.
    pub(crate) batch: Option<[u64; 2]>,
    /// If there are any, `batch` follows from them.
    pub(crate) shapes: Option<Arc<Shapes>>,
    pub(crate) conventions: Conventions,
    pub(crate) packing: Option<Packing>,
    pub(crate) top: Option<WantedTop>,
}

impl Job {
    fn new(task: Task, modulus: Modulus) -> Self {
        let (semiring, conventions) = Default::default();
        Self { task, modulus, semiring, batch: None, shapes: None, conventions, packing: None, top: None }
    }

    /// The transform that [`Op`] gives for each op, with its cost and what it needs of the modulus.
    ///
    /// A transform by a single `Or`, `And`, `Max` or `Min` keeps the input's length.
    #[doc = example!("transform(Op::Or, p)", "&[1, 2, 3, 4]", "[1, 3, 4, 10]")]
    pub fn transform(op: Op, modulus: Modulus) -> Self {
        Self::new(Task::Transform { op, inverse: false }, modulus)
    }

    /// The inverse of [`Job::transform`], with its 1/N. It is an error where N, or a matrix, has no inverse.
    #[doc = example!("inverse_transform(Op::Xor, p)", "&[8, 2]", "[5, 3]")]
    pub fn inverse_transform(op: Op, modulus: Modulus) -> Self {
        Self::new(Task::Transform { op, inverse: true }, modulus)
    }

    /// `c[t]` is the sum of `a[i] * b[j]` over all i and j that the op combines into t. It takes A and B.
    ///
    /// It costs three transforms where the modulus has the root that the op needs, and up to six times that where
    /// it doesn't. A `Poly` product has at most 2^30 terms.
    #[doc = example!("convolve(Op::Subset, p)", "&[1, 2, 3, 4], &[5, 6, 7, 8]", "[5, 16, 22, 60]")]
    pub fn convolve(op: Op, modulus: Modulus) -> Self {
        Self::new(Task::Convolve(op), modulus)
    }

    /// `c[i] = a[i] * b[i]`, in O(N): the product of two spectra. It takes A and B.
    #[doc = example!("multiply(p)", "&[2, 10], &[3, 10]", "[6, 3]")]
    pub fn multiply(modulus: Modulus) -> Self {
        Self::new(Task::Multiply, modulus)
    }

    /// A convolved with itself, to `exponent` factors. Exponent 0 gives the convolution's identity.
    ///
    /// Over digits it costs one pair of transforms and O(N log `exponent`) products, if the op has a transform or
    /// lacks only a root of `Add` of order 16 or less; otherwise it squares and multiplies. `Subset` costs two subset
    /// convolutions. A `Poly` power has `(len - 1) * exponent + 1` terms, at most 2^30.
    #[doc = example!("power(Op::Poly, 3, p)", "&[1, 1]", "[1, 3, 3, 1]")]
    pub fn power(op: Op, exponent: u64, modulus: Modulus) -> Self {
        let task = if op.is_subset() {
            Task::Series(Series::Power(op, exponent))
        } else {
            Task::Power(op, exponent)
        };
        Self::new(task, modulus)
    }

    /// The product over v of `(1 + x^v)^a[v]`: of `a[v]` items of each value v, how many subsets have each sum.
    ///
    /// The counts are plain integers, never reduced, and a row of them totals less than 2^64. The op has only
    /// `Xor` and `Add` digits, whose sizes have a least common multiple L of at most 512. The cost is
    /// O(N L^2 log(total)).
    #[doc = example!("subset_sums(Op::Add(3), p)", "&[0, 2, 0]", "[1, 2, 1]")]
    pub fn subset_sums(op: Op, modulus: Modulus) -> Self {
        Self::new(Task::SubsetSums(op), modulus)
    }

    /// exp(A) under subset convolution: the sum, over the partitions of each set, of the product of A on the blocks.
    ///
    /// It needs `a[0] = 0`, and costs one subset convolution.
    #[doc = example!("exp(p)", "&[0, 1, 1, 1, 1, 1, 1, 1]", "[1, 1, 1, 2, 1, 2, 2, 5]")]
    pub fn exp(modulus: Modulus) -> Self {
        Self::new(Task::Series(Series::Exp), modulus)
    }

    /// The series whose [`exp`](Job::exp) is A. It needs `a[0] = 1`, and costs one and a half subset convolutions.
    #[doc = example!("log(p)", "&[1, 1, 1, 2]", "[0, 1, 1, 1]")]
    pub fn log(modulus: Modulus) -> Self {
        Self::new(Task::Series(Series::Log), modulus)
    }

    /// The series B with `A * B = 1` under subset convolution. It needs an invertible `a[0]`, and costs two
    /// subset convolutions.
    #[doc = example!("inverse(p)", "&[1, 1, 1, 0]", "[1, 96, 96, 2]")]
    pub fn inverse(modulus: Modulus) -> Self {
        Self::new(Task::Series(Series::Inverse), modulus)
    }

    /// The sum of `polynomial[i] * A^i` under subset convolution, for any `a[0]`.
    ///
    /// It costs two subset convolutions, and O(log N) for each coefficient and row.
    #[doc = example!("compose(&[5, 0, 1], p)", "&[0, 2, 3, 0]", "[5, 0, 0, 12]")]
    pub fn compose(polynomial: &[u64], modulus: Modulus) -> Self {
        Self::new(Task::Series(Series::Compose(polynomial.into())), modulus)
    }

    /// As [`compose`](Job::compose) without a modulus, for coefficients of any sign and size.
    ///
    /// ```
    /// # use kronvolve::{Engine, Job};
    /// let job = Job::compose_integers([-5, 0, 1]);
    /// assert_eq!(Engine::new().run(&job, &[&[0i64, 2, -3, 0]])?, [-5, 0, 0, -12]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn compose_integers(polynomial: impl IntoIterator<Item = impl Into<BigInt>>) -> Self {
        let polynomial = polynomial.into_iter().map(Into::into).collect();
        Self::new(Task::Series(Series::ComposeIntegers(polynomial)), Modulus::NONE)
    }

    /// As [`compose`](Job::compose), for a job on floats whose coefficients may be fractions.
    ///
    /// ```
    /// # use kronvolve::{Engine, Job};
    /// let job = Job::compose_floats(&[0.5, 0.0, 0.25]);
    /// assert_eq!(Engine::new().run(&job, &[&[0.0, 2.0, -3.0, 0.0]])?, [0.5, 0.0, 0.0, -3.0]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn compose_floats(polynomial: &[f64]) -> Self {
        let polynomial = polynomial.iter().map(|coefficient| coefficient.to_bits()).collect();
        Self::new(Task::Series(Series::ComposeFloats(polynomial)), Modulus::NONE)
    }

    /// For each set, the sum over the binary trees whose leaves are its elements, of the product of A on all the nodes.
    /// Under [`Semiring::MinPlus`] that is the cheapest order in which to join its elements.
    ///
    /// With D for the result, `D[S]` is `A[S]` for a single element. For more, it is `A[S]` times the sum of
    /// `D[T] * D[S - T]` over the unordered splits into two nonempty parts. `A[0]` is ignored, and `D[0]` is the zero.
    /// It takes floats, or integers in another [semiring](Job::semiring), and costs half a subset convolution.
    ///
    /// ```
    /// # use kronvolve::{Engine, Job, Semiring};
    /// // Three tables, where joining the first and the last gives the fewest rows.
    /// let rows = [0, 0, 0, 500, 0, 20, 900, 7];
    /// let cost = Engine::new().run::<i64>(&Job::tree().semiring(Semiring::MinPlus), &[&rows])?;
    /// assert_eq!(cost[0b111], 20 + 7);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn tree() -> Self {
        Self::new(Task::Series(Series::Tree), Modulus::NONE)
    }

    /// Power projection: for each i below `count`, the sum over the sets S of `w[S] * (A^i)[S]`, under subset
    /// convolution. It takes A and the weights W, which stand for B.
    ///
    /// It costs what [`compose`](Job::compose) does, and O(log N) for each of the `count` values.
    #[doc = example!("project(4, p)", "&[0, 1, 1, 1], &[0, 0, 0, 1]", "[0, 1, 2, 0]")]
    pub fn project(count: usize, modulus: Modulus) -> Self {
        Self::new(Task::Series(Series::Project(count as u64)), modulus)
    }

    /// The same job with another sum and product. It needs [`Modulus::NONE`], and floats or signed integers.
    ///
    /// | job | result at a set S |
    /// | --- | --- |
    /// | [`transform`](Job::transform) by `Or`, `And`, `Max`, `Min` and `Same` | the sum over the subsets of S, and so on |
    /// | [`convolve`](Job::convolve) and [`power`](Job::power) by `Subset` | the sum over the splits of S |
    /// | [`exp`](Job::exp) | the sum over the partitions of S. `A[0]` is ignored, and entry 0 is the one |
    /// | [`tree`](Job::tree) | the sum over the binary trees on S |
    ///
    /// Any other job is refused. A subset convolution of 2^n entries adds up its 3^n products directly, for n up to 32.
    /// Integers are exact: a result that does not fit is an [`Error::Overflow`], and changes nothing.
    ///
    /// ```
    /// # use kronvolve::{Engine, Job, Modulus, Op, Semiring};
    /// let job = Job::transform(Op::Or, Modulus::NONE).semiring(Semiring::MaxPlus);
    /// assert_eq!(Engine::new().run(&job, &[&[1.5, 0.0, 4.0, 2.0]])?, [1.5, 1.5, 4.0, 4.0]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn semiring(self, semiring: Semiring) -> Self {
        Self { semiring, ..self }
    }

    /// For a transform: the order of its spectrum. It costs at most one pass for each dimension that is worked along.
    #[doc = example!("transform(Op::Xor, p).order(Order::Sequency)", "&[4, 3, 2, 1]", "[10, 4, 0, 2]")]
    pub fn order(mut self, order: Order) -> Self {
        self.conventions.order = order;
        self
    }

    /// For a transform: which direction divides by N. It costs no pass.
    #[doc = example!("transform(Op::Xor, p).norm(Norm::Forward)", "&[8, 2]", "[5, 3]")]
    pub fn norm(mut self, norm: Norm) -> Self {
        self.conventions.norm = norm;
        self
    }

    /// For a transform under a prime: the root of its `Add(K)` digits, of order K, or of its `Nega(K)` digits, of
    /// order 2K. The op has one such kind and size, `Xor` aside.
    #[doc = example!("transform(Op::Add(4), p).root(75)", "&[0, 1, 0, 0]", "[1, 75, 96, 22]")]
    pub fn root(mut self, root: u64) -> Self {
        self.conventions.root = Some(root);
        self
    }

    /// The same job on inputs of this shape, in C order, along some of their dimensions. These count from 0, or from -1
    /// at the end, as in NumPy. The op applies, and pads, along each, and the other dimensions are a batch.
    /// [`Plan::shape`](crate::Plan::shape) gives the result's shape.
    ///
    /// Entries stay where they are, except that subset convolutions and series copy their lines together first.
    /// A [projection](Job::project) goes along one dimension.
    #[doc = example!("transform(Op::Or, p).along(&[2, 3], &[0])", "&[1, 2, 3, 10, 20, 30]", "[1, 2, 3, 11, 22, 33]")]
    pub fn along(self, shape: &[usize], dimensions: &[isize]) -> Self {
        self.along_of(shape, shape, dimensions)
    }

    /// As [`along`](Job::along), where A and B differ in shape. The dimensions that are left alone broadcast as in
    /// NumPy: one of length 1 repeats, and the shorter shape gains such dimensions in front.
    #[doc = example!(
        "convolve(Op::Poly, p).along_of(&[2, 1], &[1, 2], &[0, 1])",
        "&[1, 2], &[1, 10]",
        "[1, 10, 2, 20]"
    )]
    pub fn along_of(self, shape_a: &[usize], shape_b: &[usize], dimensions: &[isize]) -> Self {
        let shape_b = if self.inputs() == 2 { shape_b } else { shape_a };
        let shapes = Shapes {
            inputs: [shape_a, shape_b].map(|shape| shape.iter().map(|&len| len as u64).collect()),
            along: dimensions.iter().map(|&number| number as i64).collect(),
        };
        // Planning refuses shapes that don't go together.
        let of_row = shapes.dimensions().map_or(Vec::new(), |dimensions| dimensions.of_row);
        let row_lens = [0, 1].map(|input| entries(of_row.iter().map(|dimension| dimension.inputs[input])));
        Self { batch: Some(row_lens), shapes: Some(Arc::new(shapes)), ..self }
    }

    /// The same job for each row of `len` entries in A. B has as many rows, or one row that serves for all.
    ///
    /// All rows share passes and dispatches, and the result holds their results in order.
    #[doc = example!("transform(Op::Or, p).batch(2)", "&[1, 2, 3, 4]", "[1, 3, 3, 7]")]
    pub fn batch(self, len: usize) -> Self {
        self.batch_of(len, len)
    }

    /// As [`batch`](Job::batch), where the rows of A and of B differ in length.
    #[doc = example!("convolve(Op::Poly, p).batch_of(1, 2)", "&[2, 3], &[1, 10]", "[2, 20, 3, 30]")]
    pub fn batch_of(self, len_a: usize, len_b: usize) -> Self {
        Self { batch: Some([len_a as u64, len_b as u64]), shapes: None, ..self }
    }

    /// The same job, keeping only the `count` entries of the greatest magnitude in each row of its result, or all of
    /// them if it has fewer. The greatest comes first, and among equals the lower index. For a job
    /// [along](Job::along) some dimensions, a row is along the last one. It takes integers or floats.
    ///
    /// Each entry comes as three numbers, which [`TopEntry::list`](crate::TopEntry::list) reads. They are found where
    /// the result lies, so little comes back from a GPU, and a batch holds only a few rows of its result at a time. For the
    /// greatest entries of an array itself, take `Job::slice(..).top(count)`.
    ///
    /// ```
    /// # use kronvolve::{Engine, Job, Modulus, Op, TopEntry};
    /// let result = Engine::new().run(&Job::transform(Op::Xor, Modulus::NONE).top(2), &[&[1, -4, 0, 2]])?;
    /// let entries: Vec<(u64, i32)> = TopEntry::list(&result).iter().map(|it| (it.index, it.value)).collect();
    /// assert_eq!(entries, [(3, 7), (2, -5)]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn top(self, count: usize) -> Self {
        Self { top: Some(WantedTop { count: count as u64, of_integers: false }), ..self }
    }

    /// The same job with all of its result.
    pub(crate) fn without_top(&self) -> Self {
        Self { top: None, ..self.clone() }
    }

    /// The job's modulus.
    pub fn modulus(&self) -> Modulus {
        self.modulus
    }

    /// A job without a modulus, under one.
    pub(crate) fn modulo(&self, modulus: Modulus) -> Self {
        let residue = |coefficient: &BigInt| {
            let rest = i128::try_from(coefficient % modulus.get()).expect("it is smaller than the modulus");
            modulus.reduce(rest)
        };
        let task = match &self.task {
            Task::Series(Series::ComposeIntegers(polynomial)) => {
                Task::Series(Series::Compose(polynomial.iter().map(residue).collect()))
            }
            task => task.clone(),
        };
        let top = self.top.map(|top| WantedTop { of_integers: true, ..top });
        Self { task, modulus, top, shapes: self.shapes.clone(), ..*self }
    }

    /// Whether it has a sum and a product other than + and *.
    pub(crate) fn is_in_semiring(&self) -> bool {
        self.semiring != Semiring::PlusTimes
    }

    /// Whether it adds and multiplies exact integers, given entries of this type, so that its answer needs a bound.
    pub(crate) fn is_on_integers(&self, number: NumberType) -> bool {
        let always_fits = self.packing.is_some() || self.array_task().is_some_and(ArrayTask::needs_no_bound);
        Domain::is_integers(self.modulus, number) && !self.is_in_semiring() && !always_fits
    }

    /// The entries in an input of so many words, where the result's have this type.
    pub(crate) fn entries_in(&self, words: u64, number: NumberType) -> u64 {
        if self.packing.is_some() { WORD_BITS * words } else { words / self.input_type(number).width() }
    }

    pub(crate) fn inputs(&self) -> usize {
        let is_ordered_pair =
            matches!(self.task, Task::Series(Series::Project(_)) | Task::Array(ArrayTask::Subtract));
        if self.commutes() || is_ordered_pair { 2 } else { 1 }
    }

    pub(crate) fn check_input_count(&self, given: usize) -> Result<()> {
        if given != self.inputs() {
            refuse!("{self} takes {} array(s), but was given {given}", self.inputs());
        }
        Ok(())
    }

    /// Whether it has two inputs that may change places.
    pub(crate) fn commutes(&self) -> bool {
        matches!(self.task, Task::Convolve(_) | Task::Multiply | Task::Array(ArrayTask::Add))
    }

    /// Whether the job can work on arrays in files.
    #[doc(hidden)]
    pub fn can_stream(&self) -> bool {
        !matches!(self.task, Task::Series(_) | Task::SubsetSums(_))
    }

    pub(crate) fn check_streams(&self) -> Result<()> {
        match self.can_stream() {
            true => Ok(()),
            false => {
                Err(Error::TooLarge(format!("{self} cannot be streamed from files; read them into memory")))
            }
        }
    }

    pub(crate) fn op(&self) -> Option<&Op> {
        match &self.task {
            Task::Transform { op, .. } | Task::Convolve(op) | Task::Power(op, _) | Task::SubsetSums(op) => {
                Some(op)
            }
            Task::Series(Series::Power(op, _)) => Some(op),
            Task::Multiply | Task::Series(_) | Task::Array(_) => None,
        }
    }

    /// Whether the input holds counts, on whose size the plan depends.
    pub(crate) fn takes_counts(&self) -> bool {
        matches!(self.task, Task::SubsetSums(_))
    }

    /// Whether the job is made of subset convolutions.
    pub(crate) fn is_over_subsets(&self) -> bool {
        matches!(&self.task, Task::Convolve(op) if op.is_subset()) || matches!(self.task, Task::Series(_))
    }

    /// Whether it is a transform that divides by N.
    pub(crate) fn divides(&self) -> bool {
        matches!(self.task, Task::Transform { inverse, .. } if self.conventions.divides(inverse))
    }
}

/// The job as the program's command line names it.
impl fmt::Display for Job {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.task {
            Task::Transform { op, inverse: false } => write!(out, "transform {op}"),
            Task::Transform { op, inverse: true } => write!(out, "inverse transform {op}"),
            Task::Convolve(op) => write!(out, "convolve {op}"),
            Task::Multiply => write!(out, "multiply"),
            Task::Power(op, exponent) => write!(out, "power {op} by {exponent}"),
            Task::SubsetSums(op) => write!(out, "{} {op}", Term::SubsetSums),
            Task::Series(Series::Exp) => write!(out, "series exp"),
            Task::Series(Series::Log) => write!(out, "series log"),
            Task::Series(Series::Inverse) => write!(out, "series inverse"),
            Task::Series(Series::Power(op, exponent)) => write!(out, "power {op} by {exponent}"),
            Task::Series(Series::Project(_)) => write!(out, "series project"),
            Task::Series(Series::Compose(_) | Series::ComposeIntegers(_) | Series::ComposeFloats(_)) => {
                write!(out, "series compose")
            }
            Task::Series(Series::Tree) => write!(out, "series tree"),
            Task::Array(task) => task.fmt(out),
        }
    }
}
