// The middle of a convolution in one pass: the last forward stages of both factors, their product, and the
// first backward stages. The source is only read.

fn held_four(first: u32) -> Four {
    return Four(held[first], held[first + 1u], held[first + 2u], held[first + 3u]);
}

// In the outer deal, four registers hold four neighbours. A file in product/ says how they multiply.
fn times_four(first: u32, factors: Four) {
    let entry = thread_part(OUTER_DEAL, thread) | register_part(OUTER_DEAL, first);
    let product = product_of_fours(held_four(first), factors, corner.x + (entry >> args.column_bits));
    held[first] = product[0];
    held[first + 1u] = product[1];
    held[first + 2u] = product[2];
    held[first + 3u] = product[3];
}

@compute @workgroup_size(TILE_THREADS)
fn main(@builtin(workgroup_id) id: vec3<u32>, @builtin(local_invocation_index) local_index: u32) {
    begin(id, local_index);
    if (group_number(id) < header.end_group) {
        load_source();
        if (args.reduces_source != 0u) {
            scale(header.one.x);
        }
        if (args.transforms_source != 0u) {
            run_stages(false);
        }
        let theirs = array(held_four(0u), held_four(4u), held_four(8u), held_four(12u));
        load_scaled();
        run_stages(false);
        times_four(0u, theirs[0]); times_four(4u, theirs[1]);
        times_four(8u, theirs[2]); times_four(12u, theirs[3]);
        run_stages(true);
        store();
    }
}
