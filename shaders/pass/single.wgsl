// Loads and stores of one entry at a time, for wide entries and for arrays at any offset and stride.

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;
@group(0) @binding(3) var<storage, read> source: array<Entry>;

fn load_one(index: u32) {
    held[index] = dest[args.offset + place_of(index).index];
}

fn load_four(first: u32) {
    load_one(first); load_one(first + 1u); load_one(first + 2u); load_one(first + 3u);
}

fn load_source_one(index: u32) {
    held[index] = source[source_index(place_of(index).index)];
}

fn load_source_four(first: u32) {
    load_source_one(first); load_source_one(first + 1u); load_source_one(first + 2u); load_source_one(first + 3u);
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
