// What a kernel loads lies in another buffer than its target.

@group(0) @binding(5) var<storage, read> origin: array<Loaded>;

fn fetch(index: u32) -> Loaded {
    return origin[index];
}
