// Stores of 16 bytes, for one-word entries whose fours are aligned and wholly inside or outside.

@group(0) @binding(2) var<storage, read_write> dest: array<vec4<u32>>;

fn store_four(first: u32) {
    let place = store_place(place_of(first));
    if (place.inside) {
        dest[place.index >> 2u] = vec4(held[first], held[first + 1u], held[first + 2u], held[first + 3u]);
    }
}
