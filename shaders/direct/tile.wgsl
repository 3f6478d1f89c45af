// The subset convolution of two tiles of 2^TILE_BITS terms, in one thread's registers.
// It is written without loops, so that every index is a constant once the calls are inlined.

const TILE = 1u << TILE_BITS;

var<private> sums: array<Term, 16>;
var<private> firsts: array<Term, 16>;
var<private> seconds: array<Term, 16>;

// Each of these takes the places at which its three parts start. By the top bit, a product is three of half the size.
fn product_of_1(sum: u32, first: u32, second: u32) {
    sums[sum] = add_terms(mul_terms(firsts[first], seconds[second]), sums[sum]);
}

fn product_of_2(sum: u32, first: u32, second: u32) {
    product_of_1(sum, first, second);
    product_of_1(sum + 1u, first + 1u, second);
    product_of_1(sum + 1u, first, second + 1u);
}

fn product_of_4(sum: u32, first: u32, second: u32) {
    product_of_2(sum, first, second);
    product_of_2(sum + 2u, first + 2u, second);
    product_of_2(sum + 2u, first, second + 2u);
}

fn product_of_8(sum: u32, first: u32, second: u32) {
    product_of_4(sum, first, second);
    product_of_4(sum + 4u, first + 4u, second);
    product_of_4(sum + 4u, first, second + 4u);
}

fn multiply_tiles() {
    product_of_8(0u, 0u, 0u);
    if (TILE == 16u) {
        product_of_8(8u, 8u, 0u);
        product_of_8(8u, 0u, 8u);
    }
}
