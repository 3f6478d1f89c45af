// Products of all the registers, which one-word passes take in their stride.

fn times_four(first: u32, factors: vec4<u32>) {
    held[first] = mul(held[first], factors.x);
    held[first + 1u] = mul(held[first + 1u], factors.y);
    held[first + 2u] = mul(held[first + 2u], factors.z);
    held[first + 3u] = mul(held[first + 3u], factors.w);
}

// Reduces any words as well.
fn scale(factor: u32) {
    let factors = vec4(factor);
    times_four(0u, factors); times_four(4u, factors); times_four(8u, factors); times_four(12u, factors);
}

fn load_scaled() {
    load();
    if (args.scales != 0u) {
        scale(args.factor.x);
    }
}
