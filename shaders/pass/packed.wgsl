// Loads and stores of 16 bytes, for one-word entries whose fours are aligned and wholly inside or outside.

@group(0) @binding(2) var<storage, read_write> dest: array<vec4<u32>>;
@group(0) @binding(3) var<storage, read> source: array<vec4<u32>>;

fn load_four(first: u32) {
    hold_four(first, dest[(args.offset + place_of(first).index) >> 2u]);
}

fn load_source_four(first: u32) {
    hold_four(first, source[source_index(place_of(first).index) >> 2u]);
}

fn hold_four(first: u32, four: vec4<u32>) {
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
