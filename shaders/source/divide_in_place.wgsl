// The source of a division, in the target's buffer and as wide: one word or two.

fn source_words(entry: u32) -> vec4<u32> {
    if (WIDTH == 1u) {
        return vec4(dest[entry], 0u, 0u, 0u);
    }
    return vec4(dest[2u * entry], dest[2u * entry + 1u], 0u, 0u);
}
