// Stores of one entry at a time, for wide entries and for arrays at any offset and stride.

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;

fn store_one(index: u32) {
    let place = store_place(place_of(index));
    if (place.inside) {
        dest[place.index] = held[index];
    }
}

fn store_four(first: u32) {
    store_one(first); store_one(first + 1u); store_one(first + 2u); store_one(first + 3u);
}
