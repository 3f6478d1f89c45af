// The product of four neighbouring entries of two spectra, each with its own. blocks.wgsl defines the same names.

alias Four = array<Entry, 4>;

fn product_of_fours(x: Four, y: Four, row: u32) -> Four {
    return Four(mul(x[0], y[0]), mul(x[1], y[1]), mul(x[2], y[2]), mul(x[3], y[3]));
}
