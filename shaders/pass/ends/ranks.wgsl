// A pass over the upper bits of a ranked product, on an array of [plane][row][set]. It moves only the planes that can
// be nonzero and will be read. See `Band` in src/plan/gpu/ranked/bands.rs.

struct Band {
    offset: u32,
    plane_stride: u32,
    row_stride: u32,
    // The upper bits that count towards the first plane, and those that count towards the last though a set lacks them.
    floor_bits: u32,
    ceiling_bits: u32,
    spare: u32,
    // 1 if the first plane of each set lies in the array's plane 0.
    @size(8) shifts: u32,
}

struct Ends {
    rows: Divisor,
    loads: Band,
    stores: Band,
    row_bits: u32,
    @size(12) upper_bits: u32,
}

struct Spot {
    plane: u32,
    row: u32,
    elements: u32,
}

fn spot_of(place: Place) -> Spot {
    let line = divide(place.index >> args.ends.row_bits, args.ends.rows);
    return Spot(line.quotient, line.remainder, place.index & ((1u << args.ends.row_bits) - 1u));
}

fn first_plane(band: Band, spot: Spot) -> u32 {
    return countOneBits(spot.elements & band.floor_bits);
}

fn last_plane(band: Band, spot: Spot) -> u32 {
    return countOneBits((spot.elements & args.ends.upper_bits) | band.ceiling_bits) + band.spare;
}

fn place_in(band: Band, place: Place) -> Place {
    let spot = spot_of(place);
    let first = first_plane(band, spot);
    let inside = place.inside & (spot.plane >= first) & (spot.plane <= last_plane(band, spot));
    let plane = spot.plane - band.shifts * first;
    return Place(band.offset + plane * band.plane_stride + spot.row * band.row_stride + spot.elements, inside);
}

fn load_place(place: Place) -> Place {
    return place_in(args.ends.loads, place);
}

// No pass over ranks has a second factor.
fn source_place(place: Place) -> Place {
    return Place();
}

fn store_place(place: Place) -> Place {
    return place_in(args.ends.stores, place);
}

// In a tile that lies within one row, every set contains the first and is contained in the last. A tile that stores
// nothing loads nothing either.
fn is_idle(group: u32) -> bool {
    let end = locate(corner_of(group), TILE - 1u);
    let first = spot_of(locate(corner_of(group), 0u));
    let last = spot_of(end);
    let in_one_row = end.inside & (first.plane == last.plane) & (first.row == last.row);
    let band = args.ends.stores;
    return in_one_row & ((first.plane < first_plane(band, first)) | (last.plane > last_plane(band, last)));
}
