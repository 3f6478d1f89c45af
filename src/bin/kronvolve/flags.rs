//! The library's messages speak of its settings in plain words. The program names its flags instead.

use kronvolve::Setting;
use kronvolve::internals::Term;

pub fn name_of(term: Term) -> Option<&'static str> {
    let Term::Setting(setting) = term else { return None };
    Some(match setting {
        Setting::Memory => "--memory",
        Setting::GpuMemory => "--gpu-memory",
        Setting::Column => "--column",
        Setting::RowLen => "--len",
        Setting::Integers => "--over int",
        Setting::Floats => "--over f64",
        Setting::Inverse => "--inverse",
        Setting::Semiring => "--semiring",
        Setting::Modulus => "--mod",
        Setting::Dimensions => "--axis",
        Setting::Keys => "--keys",
        Setting::Bits => "--bits",
        Setting::Hex => "--hex",
        _ => return None,
    })
}
