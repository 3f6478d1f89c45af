// A pass that pads its lines as it loads them, or cuts them as it stores them. See `Overlay` in src/plan/shortcut.rs.

// Line j of a row starts j * step - lead entries into that row.
struct Overlay {
    per_row: Divisor,
    offset: u32,
    row_stride: u32,
    row_len: u32,
    step: u32,
    @size(16) lead: u32,
}

struct Ends {
    line_len: Divisor,
    loads: Overlay,
    sources: Overlay,
    stores: Overlay,
}

fn place_under(overlay: Overlay, place: Place, first_column: u32) -> Place {
    let column = divide(place.index, args.ends.line_len);
    let line = divide(column.quotient, overlay.per_row);
    // Before the start of the row this wraps, and fails the test.
    let position = line.remainder * overlay.step + column.remainder - overlay.lead;
    let inside = place.inside & (position < overlay.row_len) & (column.remainder >= first_column);
    return Place(overlay.offset + line.quotient * overlay.row_stride + position, inside);
}

fn load_place(place: Place) -> Place {
    return place_under(args.ends.loads, place, 0u);
}

fn source_place(place: Place) -> Place {
    return place_under(args.ends.sources, place, 0u);
}

fn store_place(place: Place) -> Place {
    return place_under(args.ends.stores, place, args.ends.stores.lead);
}

fn is_idle(group: u32) -> bool {
    return false;
}
