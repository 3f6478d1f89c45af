// The source of a map, in the target's buffer and as wide. WebGPU forbids binding that buffer twice.

fn source_words(entry: u32) -> vec4<u32> {
    return widen(dest[entry]);
}
