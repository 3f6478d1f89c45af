// The product of all the registers by the array's pending factor, which reduces any words as well.

fn scale_four(first: u32, factor: Entry) {
    held[first] = mul(held[first], factor);
    held[first + 1u] = mul(held[first + 1u], factor);
    held[first + 2u] = mul(held[first + 2u], factor);
    held[first + 3u] = mul(held[first + 3u], factor);
}

fn scale(factor: Entry) {
    scale_four(0u, factor); scale_four(4u, factor); scale_four(8u, factor); scale_four(12u, factor);
}

fn load_scaled() {
    load();
    if (args.scales != 0u) {
        scale(narrow(args.factor));
    }
}
