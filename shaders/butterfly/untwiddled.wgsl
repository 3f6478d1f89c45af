// For a butterfly that does the same to every pair of a stage.

const TWIDDLED = false;

fn twiddle_for(row: u32, bit: u32, backward: bool) -> Entry {
    return Entry();
}
