// Loads and stores of 16 bytes, for one-word entries whose fours are aligned and wholly inside or outside.

@group(0) @binding(2) var<storage, read_write> dest: array<vec4<u32>>;
@group(0) @binding(3) var<storage, read_write> source: array<vec4<u32>>;

fn load_four(first: u32, from_source: bool) {
    let index = place_of(first).index;
    var four: vec4<u32>;
    if (from_source) {
        four = source[source_index(index) >> 2u];
    } else {
        four = dest[(args.offset + index) >> 2u];
    }
    held[first] = four.x;
    held[first + 1u] = four.y;
    held[first + 2u] = four.z;
    held[first + 3u] = four.w;
}

fn store_four(first: u32) {
    let place = place_of(first);
    if (place.inside) {
        let four = vec4(held[first], held[first + 1u], held[first + 2u], held[first + 3u]);
        dest[(args.offset + place.index) >> 2u] = four;
    }
}
