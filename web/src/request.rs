//! Turns the description of a call into a job.

use kronvolve::internals::{Batch, parse_integer};
use kronvolve::io::Shape;
use kronvolve::{Error, Job, Modulus, Norm, Op, Order, Result};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    /// The `JobRequest` of `js/arguments.ts`. Each number is text, as on the command line.
    #[wasm_bindgen(typescript_type = "object")]
    pub type Request;

    #[wasm_bindgen(method, getter)]
    fn task(this: &Request) -> String;
    /// An op, or the function of a series.
    #[wasm_bindgen(method, getter)]
    fn op(this: &Request) -> String;
    #[wasm_bindgen(method, getter, js_name = "mod")]
    fn modulus(this: &Request) -> Option<String>;
    #[wasm_bindgen(method, getter)]
    fn exponent(this: &Request) -> Option<String>;
    #[wasm_bindgen(method, getter)]
    fn inverse(this: &Request) -> Option<bool>;
    #[wasm_bindgen(method, getter)]
    fn order(this: &Request) -> Option<String>;
    #[wasm_bindgen(method, getter)]
    fn norm(this: &Request) -> Option<String>;
    #[wasm_bindgen(method, getter)]
    fn root(this: &Request) -> Option<String>;
    #[wasm_bindgen(method, getter)]
    fn semiring(this: &Request) -> Option<String>;
    #[wasm_bindgen(method, getter)]
    fn len(this: &Request) -> Option<String>;
}

const ORDERS: [(&str, Order); 3] =
    [("natural", Order::Natural), ("reversed", Order::Reversed), ("sequency", Order::Sequency)];
const NORMS: [(&str, Norm); 3] =
    [("backward", Norm::Backward), ("forward", Norm::Forward), ("ortho", Norm::Ortho)];

impl Request {
    /// For inputs of these lengths.
    pub fn job(&self, lens: &[u64]) -> Result<Job> {
        let modulus = self.modulus().map_or(Ok(Modulus::NONE), |text| text.parse())?;
        let mut job = match self.task().as_str() {
            "transform" if self.inverse() == Some(true) => Job::inverse_transform(op(&self.op())?, modulus),
            "transform" => Job::transform(op(&self.op())?, modulus),
            "convolve" => Job::convolve(op(&self.op())?, modulus),
            "power" => Job::power(
                op(&self.op())?,
                whole("the exponent", &self.exponent().unwrap_or_default())?,
                modulus,
            ),
            _ => series(&self.op(), modulus)?,
        };
        if let Some(name) = self.semiring() {
            job = job.semiring(name.parse()?);
        }
        if let Some(name) = self.order() {
            job = job.order(chosen("order", &name, &ORDERS)?);
        }
        if let Some(name) = self.norm() {
            job = job.norm(chosen("norm", &name, &NORMS)?);
        }
        if let Some(text) = self.root() {
            job = job.root(root(&text, modulus)?);
        }
        let row_len = self.len().map(|text| whole("len", &text)).transpose()?;
        let shapes: Vec<Shape> = lens.iter().map(|&len| Shape::of([len].into_iter())).collect();
        Ok(match Batch::find(&job, row_len, &shapes) {
            // Only inputs with rows of their own ever change places.
            Some(batch) => batch.apply::<()>(job, &mut []),
            None => job,
        })
    }
}

fn op(text: &str) -> Result<Op> {
    if text.to_lowercase().contains("matrix:") {
        return Err(Error::Invalid(
            "`matrix:` names a file, so only the program and the Python and Rust libraries have that op"
                .into(),
        ));
    }
    text.parse()
}

fn series(function: &str, modulus: Modulus) -> Result<Job> {
    if function == "tree" && modulus != Modulus::NONE {
        return Err(Error::Invalid("series tree takes a semiring such as min-plus, and no mod".into()));
    }
    let jobs = [
        ("exp", Job::exp(modulus)),
        ("log", Job::log(modulus)),
        ("inverse", Job::inverse(modulus)),
        ("tree", Job::tree()),
    ];
    chosen("a series", function, &jobs)
}

/// It may be negative.
fn root(text: &str, modulus: Modulus) -> Result<u64> {
    let (sign, digits) = text.strip_prefix('-').map_or((1, text), |digits| (-1, digits));
    let size = whole("root", digits)?;
    Ok(if modulus == Modulus::NONE { size } else { modulus.reduce(sign * i128::from(size)) })
}

fn whole(name: &str, text: &str) -> Result<u64> {
    let refusal =
        || Error::Invalid(format!("{name} must be a whole number from 0 to 2^64 - 1, and is `{text}`"));
    parse_integer(text).and_then(|number| number.try_into().ok()).ok_or_else(refusal)
}

/// The value that goes with a name, in any letter case.
pub fn chosen<T: Clone>(what: &str, name: &str, choices: &[(&str, T)]) -> Result<T> {
    let found = choices.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    found.map(|(_, value)| value.clone()).ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|&(known, _)| known).collect();
        Error::Invalid(format!("{what} cannot be `{name}`; it is one of {}", names.join(", ")))
    })
}
