// The product of two spectra in blocks, where no fused pass does it. A thread has four entries.
// The source repeats along `mid`.

struct Args {
    grid: Grid,
    offset: u32,
    source_offset: u32,
    source_len: u32,
    columns: u32,
    row_mask: u32,
    first_row: u32,
    backward_twiddles: u32,
    factor: vec4<u32>,
}

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;
@group(0) @binding(3) var<storage, read> source: array<Entry>;

fn visit(p: Point) {
    let first = p.mid * args.source_len + 4u * p.inner;
    let x = args.offset + first;
    let y = args.source_offset + 4u * p.inner;
    let product = product_of_fours(
        Four(dest[x], dest[x + 1u], dest[x + 2u], dest[x + 3u]),
        Four(source[y], source[y + 1u], source[y + 2u], source[y + 3u]),
        first >> countTrailingZeros(args.columns),
    );
    let factor = narrow(args.factor);
    dest[x] = mul(product[0], factor);
    dest[x + 1u] = mul(product[1], factor);
    dest[x + 2u] = mul(product[2], factor);
    dest[x + 3u] = mul(product[3], factor);
}
