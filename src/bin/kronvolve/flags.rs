//! The library's messages speak of its settings in plain words. The program names its flags instead.

use kronvolve::Setting;

const FLAGS: [(Setting, &str); 12] = [
    (Setting::Memory, "--memory"),
    (Setting::GpuMemory, "--gpu-memory"),
    (Setting::Column, "--column"),
    (Setting::RowLen, "--len"),
    (Setting::Integers, "--over int"),
    (Setting::Floats, "--over f64"),
    (Setting::Inverse, "--inverse"),
    (Setting::Modulus, "--mod"),
    (Setting::Dimensions, "--axis"),
    (Setting::Keys, "--keys"),
    (Setting::Bits, "--bits"),
    (Setting::Hex, "--hex"),
];

pub fn named_in(message: impl ToString) -> String {
    FLAGS
        .iter()
        .fold(message.to_string(), |message, (setting, flag)| message.replace(&setting.to_string(), flag))
}
