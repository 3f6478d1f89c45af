// An entry of two words is the bits of an f64.

enable wgpu_f64;

fn to_float(x: Entry) -> f64 {
    return bitcast<f64>(u64(x.x) | (u64(x.y) << 32u));
}

fn to_entry(value: f64) -> Entry {
    let bits = bitcast<u64>(value);
    return vec2(u32(bits), u32(bits >> 32u));
}

fn add(x: Entry, y: Entry) -> Entry {
    return to_entry(to_float(x) + to_float(y));
}

fn sub(x: Entry, y: Entry) -> Entry {
    return to_entry(to_float(x) - to_float(y));
}

fn mul(x: Entry, y: Entry) -> Entry {
    return to_entry(to_float(x) * to_float(y));
}
