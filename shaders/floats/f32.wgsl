// An entry of one word is the bits of an f32.

alias Float = f32;
const LARGEST = 0x1.fffffep127;

fn to_float(x: Entry) -> Float {
    return bitcast<f32>(x);
}

fn to_entry(value: Float) -> Entry {
    return bitcast<u32>(value);
}
