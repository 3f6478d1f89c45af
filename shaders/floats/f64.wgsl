// An entry of two words is the bits of an f64.

enable wgpu_f64;

alias Float = f64;
// Constants have no type, since naga cannot compute with those of type f64.
const LARGEST = 1.7976931348623157e308;

fn to_float(x: Entry) -> Float {
    return bitcast<f64>(u64(x.x) | (u64(x.y) << 32u));
}

fn to_entry(value: Float) -> Entry {
    let bits = bitcast<u64>(value);
    return vec2(u32(bits), u32(bits >> 32u));
}
