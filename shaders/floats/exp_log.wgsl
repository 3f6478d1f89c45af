// exp and log, to the precision of `Float`. WGSL has neither for f64, and promises little of them for f32.

const LOG2_E = 1.4426950408889634;
// The two parts of ln 2. The first is so short that its product with a whole number is exact.
const LN_2_HIGH = 0.693145751953125;
const LN_2_LOW = 1.4286068203094173e-6;

// For a whole number from -126 to 127.
fn power_of_two(exponent: Float) -> Float {
    return Float(bitcast<f32>(u32(i32(exponent) + 127) << 23u));
}

// For x from -80 to 80. It takes out a power of two, and sums Taylor's series of the rest.
fn natural_exp(x: Float) -> Float {
    let twos = round(x * LOG2_E);
    let rest = (x - twos * LN_2_HIGH) - twos * LN_2_LOW;
    var sum = Float(1.984126984126984e-4);
    if (WIDTH == 2u) {
        let highest = 2.505210838544172e-8 + rest * (2.08767569878681e-9 + rest * 1.6059043836821613e-10);
        sum += rest * (2.48015873015873e-5 + rest * (2.755731922398589e-6 + rest * (2.755731922398589e-7 + rest * highest)));
    }
    sum = 4.1666666666666664e-2 + rest * (8.333333333333333e-3 + rest * (1.388888888888889e-3 + rest * sum));
    sum = 1.0 + rest * (1.0 + rest * (0.5 + rest * (0.16666666666666666 + rest * sum)));
    return sum * power_of_two(twos);
}

// For x from e^-80 to e^80. It corrects the GPU's own guess.
fn natural_log(x: Float) -> Float {
    let guess = Float(log(f32(x)));
    let excess = x * natural_exp(-guess) - 1.0;
    return guess + (excess - 0.5 * excess * excess);
}
