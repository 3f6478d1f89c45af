// Loads and stores of one entry at a time, for wide entries and for arrays at any offset and stride.

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;
@group(0) @binding(3) var<storage, read_write> source: array<Entry>;

fn load_one(index: u32, from_source: bool) {
    let place = place_of(index);
    if (from_source) {
        held[index] = source[source_index(place.index)];
    } else {
        held[index] = dest[args.offset + place.index];
    }
}

fn load_four(first: u32, from_source: bool) {
    load_one(first, from_source); load_one(first + 1u, from_source);
    load_one(first + 2u, from_source); load_one(first + 3u, from_source);
}

fn store_one(index: u32) {
    let place = place_of(index);
    if (place.inside) {
        dest[args.offset + place.index] = held[index];
    }
}

fn store_four(first: u32) {
    store_one(first); store_one(first + 1u); store_one(first + 2u); store_one(first + 3u);
}
