// For a butterfly that has no table, and so binds none.

const TWIDDLED = false;

fn twiddle_for(row: u32, bit: u32, backward: bool) -> Entry {
    return Entry();
}
