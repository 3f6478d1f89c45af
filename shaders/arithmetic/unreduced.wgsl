// Sums of products, for an arithmetic with nothing to reduce. Other files define `add`, `sub` and `mul`.

fn accumulate(sum: Product, x: Entry, y: Entry) -> Product {
    return Product(add(sum.low, mul(x, y)), Entry());
}

fn reduce(sum: Product) -> Entry {
    return sum.low;
}
