// An entry of one word is the bits of an f32.

fn add(x: Entry, y: Entry) -> Entry {
    return bitcast<u32>(bitcast<f32>(x) + bitcast<f32>(y));
}

fn sub(x: Entry, y: Entry) -> Entry {
    return bitcast<u32>(bitcast<f32>(x) - bitcast<f32>(y));
}

fn mul(x: Entry, y: Entry) -> Entry {
    return bitcast<u32>(bitcast<f32>(x) * bitcast<f32>(y));
}
