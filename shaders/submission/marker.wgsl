// The last dispatch of every compute pass. It enters the submission in the log, and so shows both that the pass
// reached its end and that the parameters, which carry the marker, arrived.

struct Marker {
    value: u32,
    slot: u32,
}

@group(0) @binding(0) var<uniform> marker: Marker;
@group(0) @binding(1) var<storage, read_write> markers: array<u32>;
// What the dispatch before wrote. Binding it makes this one wait for that.
@group(0) @binding(2) var<storage, read> result: array<u32>;

@compute @workgroup_size(1)
fn main() {
    _ = result[0];
    markers[marker.slot] = marker.value;
}
