// The source of a map or a conversion, in a buffer of its own and of any width.

@group(0) @binding(3) var<storage, read> source: array<u32>;

fn source_words(entry: u32) -> vec4<u32> {
    let first = entry * args.source_width;
    var words = vec4(source[first], 0u, 0u, 0u);
    if (args.source_width > 1u) {
        words.y = source[first + 1u];
    }
    if (WIDTH == 4u && args.source_width == 4u) {
        words = vec4(words.xy, source[first + 2u], source[first + 3u]);
    }
    return words;
}
