// The first kernel to touch an input reduces it, and multiplies by the transform's constant factor for free.
fn scaled(x: Entry) -> Entry {
    if (args.scales != 0u) {
        return mul(x, narrow(args.factor));
    }
    return x;
}
