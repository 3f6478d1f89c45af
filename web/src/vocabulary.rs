//! The library's messages speak of its settings in plain words. The package names its own options and types instead.

use kronvolve::Setting;
use kronvolve::internals::{NumberType, Term};

pub fn name_of(term: Term) -> Option<&'static str> {
    Some(match term {
        Term::Setting(Setting::RowLen) => "len:",
        Term::Setting(Setting::Modulus) => "with mod:",
        Term::Setting(Setting::Integers) | Term::Type(NumberType::I64) => "BigInt64Array",
        Term::Setting(Setting::Floats) | Term::Type(NumberType::F64) => "Float64Array",
        Term::Setting(Setting::Inverse) => "with inverse: true",
        Term::Setting(Setting::Semiring) => "the option semiring",
        Term::Type(NumberType::U32) => "Uint32Array",
        Term::Type(NumberType::U64) => "BigUint64Array",
        Term::Type(NumberType::I32) => "Int32Array",
        Term::Type(NumberType::F32) => "Float32Array",
        // The package has no integers of any size, and this is the nearest thing.
        Term::AnySize => "residues, with mod",
        Term::InputA => "a",
        Term::InputB => "b",
        _ => return None,
    })
}
