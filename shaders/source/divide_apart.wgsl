// The source of a division, in a buffer of its own.

@group(0) @binding(3) var<storage, read> source: array<Entry>;

fn source_words(entry: u32) -> vec4<u32> {
    return widen(source[entry]);
}
