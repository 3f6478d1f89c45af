// Loads of one entry at a time, for wide entries and for arrays at any offset and stride.

alias Loaded = Entry;

@group(0) @binding(3) var<storage, read> source: array<Loaded>;

fn load_one(index: u32) {
    let place = load_place(place_of(index));
    held[index] = zero();
    if (place.inside) {
        held[index] = fetch(place.index);
    }
}

fn load_four(first: u32) {
    load_one(first); load_one(first + 1u); load_one(first + 2u); load_one(first + 3u);
}

fn load_source_one(index: u32) {
    let place = source_place(place_of(index));
    held[index] = zero();
    if (place.inside) {
        held[index] = source[place.index];
    }
}

fn load_source_four(first: u32) {
    load_source_one(first); load_source_one(first + 1u); load_source_one(first + 2u); load_source_one(first + 3u);
}
