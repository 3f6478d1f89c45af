// What the butterflies share. Each defines `butterfly` on a pair whose y has the stage's bit. It comes with
// `TWIDDLED` and `twiddle_for`, from its own file or from untwiddled.wgsl, and with `begin_stage`,
// from its own file or from unchanging.wgsl.

struct Pair {
    x: Entry,
    y: Entry,
}
