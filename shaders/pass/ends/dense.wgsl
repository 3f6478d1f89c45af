// A pass that works in place on a dense array.
//
// Each file in this folder says where an entry of the pass's array is loaded from and stored to. An entry that is not
// `inside` loads as zero, and is not stored.

struct Ends {
    // The source repeats after this many entries, when one row serves all.
    source_period: Divisor,
    offset: u32,
    @size(12) source_offset: u32,
}

// An entry past the edge has index 0, so loads need no branch.
fn load_place(place: Place) -> Place {
    return Place(args.ends.offset + place.index, true);
}

fn source_place(place: Place) -> Place {
    return Place(args.ends.source_offset + divide(place.index, args.ends.source_period).remainder, true);
}

fn store_place(place: Place) -> Place {
    return Place(args.ends.offset + place.index, place.inside);
}

// Whether a workgroup has nothing to load or store.
fn is_idle(group: u32) -> bool {
    return false;
}
