// Loads of 16 bytes, for one-word entries whose fours are aligned and wholly inside or outside.

alias Loaded = vec4<u32>;

@group(0) @binding(3) var<storage, read> source: array<Loaded>;

fn hold_four(first: u32, four: vec4<u32>) {
    held[first] = four.x;
    held[first + 1u] = four.y;
    held[first + 2u] = four.z;
    held[first + 3u] = four.w;
}

fn load_four(first: u32) {
    let place = load_place(place_of(first));
    var four = Loaded(zero());
    if (place.inside) {
        four = fetch(place.index >> 2u);
    }
    hold_four(first, four);
}

fn load_source_four(first: u32) {
    let place = source_place(place_of(first));
    var four = Loaded(zero());
    if (place.inside) {
        four = source[place.index >> 2u];
    }
    hold_four(first, four);
}
