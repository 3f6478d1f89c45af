//! The library's messages speak of its settings in plain words. The program names its flags instead.

use kronvolve::Setting;
use kronvolve::internals::Term;

pub fn name_of(term: Term) -> Option<&'static str> {
    let setting = match term {
        Term::Setting(setting) => setting,
        Term::Fips203Ntt => {
            return Some("`transform nega:128 --mod 3329 --root 17 --order reversed --len 2 --axis 0`");
        }
        _ => return None,
    };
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
        Setting::KeyForm => "--key-form",
        Setting::KeysFrom => "--keys-from",
        Setting::BySize => "--by-size",
        Setting::Bits => "--bits",
        Setting::Hex => "--hex",
        _ => return None,
    })
}
