//! Joins the files in `shaders/` into the text of one pipeline.

use crate::algebra::{Arithmetic, NumberType, Semiring};
use crate::plan::gpu::{Access, Direction, Rule, Shader, THREADS, TermForm, Variant};
use crate::plan::program::Butterfly;
use crate::plan::top::{GPU_SELECT_BITS, INDEX_BITS};

macro_rules! wgsl {
    ($($name:literal),+) => {
        concat!($(include_str!(concat!("../../shaders/", $name, ".wgsl"))),+)
    };
}

pub(super) const MARKER: &str = wgsl!("submission/marker");

pub(super) fn join(Variant { shader, width, arithmetic }: Variant, int64: bool) -> String {
    // The arithmetic comes first, since it may enable an extension.
    let mut text = format!("{}const THREADS = {THREADS}u;\n", sums_and_products(arithmetic, width));
    if let Shader::Stage(butterfly, direction) | Shader::Pass { butterfly, direction, .. } = shader {
        text += &format!("const BACKWARD = {};\n", direction == Direction::Backward);
        text += wgsl!("butterfly/pair");
        text += match butterfly {
            Butterfly::Xor => wgsl!("butterfly/untwiddled", "butterfly/xor"),
            Butterfly::Or => wgsl!("butterfly/untwiddled", "butterfly/or"),
            Butterfly::And => wgsl!("butterfly/untwiddled", "butterfly/and"),
            Butterfly::Ntt => wgsl!("butterfly/ntt"),
            Butterfly::Gray => wgsl!("butterfly/gray"),
            Butterfly::Matrix => wgsl!("butterfly/untwiddled", "butterfly/matrix"),
        };
        if butterfly != Butterfly::Matrix {
            text += wgsl!("butterfly/unchanging");
        }
    }
    match shader {
        Shader::Pass { access, tile_bits, .. } => {
            text += &format!("const TILE_BITS = {tile_bits}u;\n");
            text.extend(pass_parts(access));
        }
        Shader::RankRows { words, .. } | Shader::RankBlock { words } | Shader::RankExp { words } => {
            text += &format!("const CELLS = {}u;\n", words / width);
            text += wgsl!("butterfly/pair", "butterfly/or", "ranks/tile", "ranks/zeta");
        }
        Shader::Direct | Shader::Recurrence { .. } => {
            let form = TermForm::of(arithmetic);
            text += &format!("const TILE_BITS = {}u;\n", form.tile_bits(width));
            text += terms(form);
        }
        Shader::Convert | Shader::Reduce => text += order(arithmetic),
        Shader::Select | Shader::Merge => {
            text += &format!("const SLOT_BITS = {GPU_SELECT_BITS}u;\nconst INDEX_BITS = {INDEX_BITS}u;\n");
            text += order(arithmetic);
        }
        _ => {}
    }
    text + entries(width) + mul_wide(int64) + kernel(shader, width)
}

fn pass_parts(access: Access) -> [&'static str; 5] {
    let Access { rule, in_place, packs_loads, packs_stores } = access;
    let ends = match rule {
        Rule::Dense => wgsl!("pass/ends/dense"),
        Rule::Padded => wgsl!("pass/ends/padded"),
        Rule::Ranks => wgsl!("pass/ends/ranks"),
    };
    [
        wgsl!("pass/tile", "pass/stages"),
        ends,
        if in_place { wgsl!("source/in_place") } else { wgsl!("source/apart") },
        if packs_loads { wgsl!("pass/access/load_packed") } else { wgsl!("pass/access/load_single") },
        if packs_stores { wgsl!("pass/access/store_packed") } else { wgsl!("pass/access/store_single") },
    ]
}

fn entries(width: u64) -> &'static str {
    match width {
        1 => wgsl!("shared/header", "shared/words", "shared/entry1"),
        2 => wgsl!("shared/header", "shared/words", "shared/entry2"),
        _ => wgsl!("shared/header", "shared/words", "shared/entry4"),
    }
}

fn sums_and_products(arithmetic: Arithmetic, width: u64) -> String {
    match arithmetic {
        Arithmetic::Modular => wgsl!("arithmetic/modular").into(),
        Arithmetic::Wrapping => wgsl!("arithmetic/wrapping", "arithmetic/unreduced").into(),
        Arithmetic::PackedBits => wgsl!("arithmetic/packed_bits", "arithmetic/unreduced").into(),
        Arithmetic::Float => [float(width), wgsl!("arithmetic/floats", "arithmetic/unreduced")].concat(),
        Arithmetic::Semiring(semiring, number) => in_semiring(semiring, number),
    }
}

fn float(width: u64) -> &'static str {
    if width == 1 { wgsl!("floats/f32") } else { wgsl!("floats/f64") }
}

fn in_semiring(semiring: Semiring, number: NumberType) -> String {
    let entries = match number.is_float() {
        true => [float(number.width()), wgsl!("semirings/floats")].concat(),
        false => wgsl!("semirings/integers").into(),
    };
    let operations = match semiring {
        Semiring::LogSumExp => wgsl!("floats/exp_log", "semirings/sum_logarithms", "semirings/product_total"),
        _ if semiring.is_bottleneck() => wgsl!("semirings/sum_best", "semirings/product_bottleneck"),
        _ => wgsl!("semirings/sum_best", "semirings/product_total"),
    };
    let shared = wgsl!("semirings/order", "arithmetic/unreduced");
    format!("{entries}const TAKES_LEAST = {};\n{shared}{operations}", semiring.takes_least())
}

fn order(arithmetic: Arithmetic) -> &'static str {
    if arithmetic == Arithmetic::Float { wgsl!("order/floats") } else { wgsl!("order/integers") }
}

fn terms(form: TermForm) -> &'static str {
    match form {
        TermForm::Entries => wgsl!("direct/terms/entries"),
        TermForm::KeyBottlenecks => wgsl!("direct/terms/keys", "direct/terms/key_bottlenecks"),
        TermForm::KeyTotals => wgsl!("direct/terms/keys", "direct/terms/key_totals"),
        TermForm::Eighths => wgsl!("direct/terms/eighths"),
        TermForm::Exponentials => wgsl!("direct/terms/exponentials"),
    }
}

fn mul_wide(int64: bool) -> &'static str {
    if int64 { wgsl!("shared/mul_wide_int64") } else { wgsl!("shared/mul_wide_halves") }
}

fn kernel(shader: Shader, width: u64) -> &'static str {
    match shader {
        Shader::Fill => wgsl!("shared/grid", "fill"),
        Shader::Map { in_place: false } => wgsl!("shared/grid", "source/map_apart", "map"),
        Shader::Map { in_place: true } => wgsl!("shared/grid", "source/map_in_place", "map"),
        Shader::Divide { in_place: false } => wgsl!("shared/grid", "source/divide_apart", "divide"),
        Shader::Divide { in_place: true } => wgsl!("shared/grid", "source/divide_in_place", "divide"),
        Shader::Convert => wgsl!("shared/grid", "source/map_apart", "convert"),
        Shader::Reduce => wgsl!("shared/grid", "reduce"),
        Shader::Select => wgsl!("select"),
        Shader::Merge => wgsl!("shared/grid", "merge"),
        Shader::Signs => wgsl!("shared/grid", "signs"),
        Shader::WithinWords => wgsl!("shared/grid", "within_words"),
        Shader::Power => wgsl!("shared/grid", "power"),
        Shader::BlockProduct => {
            wgsl!("shared/grid", "butterfly/pair", "butterfly/ntt", "product/blocks", "block_product")
        }
        Shader::Permute => wgsl!("shared/grid", "permute"),
        Shader::Reverse => wgsl!("reverse"),
        Shader::Rotate => wgsl!("shared/grid", "rotate"),
        Shader::Multiply => wgsl!("shared/grid", "multiply"),
        Shader::Binomial => wgsl!("shared/grid", "binomial"),
        Shader::Gather => wgsl!("shared/grid", "gather"),
        Shader::Scatter => wgsl!("shared/grid", "scatter"),
        Shader::Matrix => wgsl!("shared/grid", "shared/scale", "matrix"),
        Shader::Scan => wgsl!("shared/grid", "shared/scale", "scan"),
        Shader::RankSplit => wgsl!("shared/grid", "rank_split"),
        Shader::RankProduct => wgsl!("rank_product"),
        Shader::RankPick => wgsl!("shared/grid", "rank_pick"),
        Shader::RankRows { in_place: false, .. } => wgsl!("source/apart", "rank_rows"),
        Shader::RankRows { in_place: true, .. } => wgsl!("source/in_place", "rank_rows"),
        Shader::RankBlock { .. } => wgsl!("rank_block"),
        Shader::RankExp { .. } => wgsl!("rank_exp"),
        Shader::Direct => wgsl!("direct/sets", "direct/tile", "direct/columns", "direct"),
        Shader::Fold => wgsl!("shared/grid", "direct/sets", "fold"),
        Shader::Recurrence { in_place: false } => wgsl!("direct/sets", "source/apart", "recurrence"),
        Shader::Recurrence { in_place: true } => wgsl!("direct/sets", "source/in_place", "recurrence"),
        Shader::Stage(..) => wgsl!("shared/grid", "shared/scale", "stage"),
        Shader::Pass { direction: Direction::Both { in_blocks: false }, .. } => {
            wgsl!("pass/scale", "product/entries", "pass_product")
        }
        Shader::Pass { direction: Direction::Both { in_blocks: true }, .. } => {
            wgsl!("pass/scale", "product/blocks", "pass_product")
        }
        // Of the passes over wide entries, only the one that splits an input into ranks has to reduce it.
        Shader::Pass { direction: Direction::Forward, access: Access { in_place: false, .. }, .. } => {
            wgsl!("pass/scale", "pass")
        }
        Shader::Pass { .. } if width == 1 => wgsl!("pass/scale", "pass"),
        Shader::Pass { .. } => wgsl!("pass_wide"),
    }
}
