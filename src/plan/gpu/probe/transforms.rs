//! Probes of the kernels that a transform is made of. Each is a transform that needs only that kernel.

use super::data::Holds;
use super::draft::{Draft, Probe};
use crate::algebra::roots::root_of_unity;
use crate::algebra::{Arithmetic, Matrix};
use crate::plan::gpu::{Access, Direction};
use crate::plan::lower::{Recipe, Root};
use crate::plan::program::{Butterfly, Leg, LegKind, Middle, Transform};
use crate::plan::shortcut::Overlay;
use crate::plan::view::{ROW, View};

/// An array of rows, and butterfly stages on some bits of each.
#[derive(Clone, Copy)]
struct StagedRows {
    rows: u64,
    stages: u32,
    /// The entries between the two of a pair in the lowest stage.
    stride: u64,
    /// Whether an NTT takes the twiddles of `nega`.
    is_negacyclic: bool,
}

impl StagedRows {
    fn row_len(self) -> u64 {
        self.stride << self.stages
    }

    fn shape(self) -> [u64; 5] {
        [1, self.rows, 1, 1, self.row_len()]
    }

    fn legs(self, draft: &Draft, butterfly: Butterfly) -> Vec<Leg> {
        let Self { stages, stride, .. } = self;
        if butterfly.ignores_position() {
            let leg = |bit| Leg { kind: LegKind::Stages(butterfly, None), len: 2, stride: stride << bit };
            return (0..stages).rev().map(leg).collect();
        }
        if butterfly == Butterfly::Matrix {
            let (matrices, domain) =
                ((0..stages).map(|stage| matrix_for(draft, stage)).collect(), draft.domain);
            let table =
                draft.builder.table(Recipe::Matrices { matrices, domain, base: domain, inverted: true });
            return vec![Leg { kind: LegKind::Stages(butterfly, Some(table)), len: 1 << stages, stride }];
        }
        let twiddles = (butterfly == Butterfly::Ntt).then(|| {
            let order = 1 << (stages + u32::from(self.is_negacyclic));
            let value = root_of_unity(order, draft.ring().modulus).expect("a probe's prime has this root");
            draft.builder.table(Recipe::Ntt(Root { ring: draft.ring(), value, order }))
        });
        vec![Leg { kind: LegKind::Stages(butterfly, twiddles), len: 1 << stages, stride }]
    }

    /// The transform that is one fused pass over these rows, or one dispatch for each stage.
    fn transform(self, draft: &Draft, butterfly: Butterfly, direction: Direction, factor: u128) -> Transform {
        let one_way =
            Transform::one_way(self.legs(draft, butterfly), direction == Direction::Backward, factor);
        let Direction::Both { in_blocks } = direction else { return one_way };
        let block_len = if in_blocks { self.stride } else { 1 };
        Transform { middle: Middle::Convolve, backward: true, block_len, ..one_way }
    }
}

/// Each stage has a matrix of its own, in which all four entries differ.
fn matrix_for(draft: &Draft, stage: u32) -> Matrix {
    let matrix = if draft.domain.arithmetic() == Arithmetic::Float {
        // Near a rotation, it neither overflows nor cancels.
        Matrix::from_floats(2, [0.875, -0.375 - f64::from(stage) / 64.0, 0.5, 0.8125])
    } else {
        // The determinant is 1, so it has an inverse in every ring.
        let step = i64::from(stage) + 2;
        Matrix::new(2, [-2, 2 * step + 1, -5, 5 * step + 2])
    };
    matrix.expect("it is square")
}

pub fn power(mut draft: Draft) -> Probe {
    let target = draft.array([1, 1, 1, 1, 300], draft.any_words());
    let middle = Middle::Power(if draft.domain.arithmetic() == Arithmetic::Float { 3 } else { u64::MAX - 4 });
    let transform = Transform { middle, ..Transform::one_way(Vec::new(), false, draft.data.factor()) };
    draft.builder.transform_step(draft.domain, transform, target, &[]);
    draft.finish()
}

/// Two digits, since a matrix moves its array to scratch and the second brings it back.
pub fn matrix(mut draft: Draft) -> Probe {
    let (target, domain) = (draft.array([1, 7, 1, 1, 45], draft.any_words()), draft.domain);
    let matrix = Matrix::new(3, [-1, -2, -3, 5, 0, -7, 1, -1, 4]).expect("it is square");
    let table = draft.builder.table(Recipe::Matrices {
        matrices: vec![matrix],
        domain,
        base: domain,
        inverted: false,
    });
    let legs = [15, 5].map(|stride| Leg { kind: LegKind::Matrix(table.clone()), len: 3, stride });
    let transform = Transform::one_way(legs.into(), false, draft.data.factor());
    draft.builder.transform_step(domain, transform, target, &[]);
    draft.finish()
}

/// Both ways, over a digit of several levels and a short one. Going backward, the short one applies the factor.
pub fn scan(draft: &Draft) -> Vec<Probe> {
    let one_way = |reversed: bool| {
        let (mut draft, backward) = (draft.clone(), reversed && draft.data.subtracts());
        let target = draft.array([1, 5, 1, 1, 900], draft.any_words());
        let legs = vec![
            Leg { kind: LegKind::Scan { reversed }, len: 300, stride: 3 },
            Leg { kind: LegKind::Scan { reversed: !reversed }, len: 3, stride: 1 },
        ];
        let transform = Transform::one_way(legs, backward, draft.data.factor());
        draft.builder.transform_step(draft.domain, transform, target, &[]);
        draft.finish()
    };
    [false, true].map(one_way).into()
}

/// The product alone, with no stage before it or after it.
pub fn block_product(draft: &Draft) -> Vec<Probe> {
    let in_blocks_of = |block_len: u64| {
        let mut draft = draft.clone();
        let rows = StagedRows { rows: 5, stages: 7, stride: block_len, is_negacyclic: block_len == 4 };
        let [target, source] = [(); 2].map(|()| draft.array(rows.shape(), Holds::Residues));
        let transform = Transform {
            legs: rows.legs(&draft, Butterfly::Ntt),
            forward: false,
            middle: Middle::Multiply,
            factor: draft.data.factor(),
            backward: false,
            block_len,
        };
        draft.builder.transform_step(draft.domain, transform, target, &[source]);
        draft.finish()
    };
    [2, 4].map(in_blocks_of).into()
}

pub fn stage(mut draft: Draft, butterfly: Butterfly, direction: Direction) -> Probe {
    let rows = StagedRows { rows: 5, stages: 3, stride: 20, is_negacyclic: true };
    let target = draft.array_at(1, rows.shape(), draft.any_words());
    let transform = rows.transform(&draft, butterfly, direction, draft.data.factor());
    draft.builder.transform_step(draft.domain, transform, target, &[]);
    draft.finish()
}

/// The arrays for a fused pass. The first has a stage on every bit that a tile allows, so it takes every exchange
/// through workgroup memory. The second is strided, and its last tile is not full.
fn arrays_for_pass(draft: &Draft, direction: Direction) -> [StagedRows; 2] {
    let tile_bits = draft.tiling.tile_bits;
    let contiguous = StagedRows { rows: 2, stages: tile_bits, stride: 1, is_negacyclic: false };
    let strided = StagedRows { rows: 6, stages: tile_bits - 6, stride: 20, is_negacyclic: true };
    if direction != (Direction::Both { in_blocks: true }) {
        return [contiguous, strided];
    }
    // Here the stride is the length of a block, and the CPU needs 32 blocks in a row.
    [
        StagedRows { stages: tile_bits - 1, stride: 2, ..contiguous },
        StagedRows { stages: (tile_bits - 4).max(5), stride: 4, ..strided },
    ]
}

pub fn dense_pass(draft: &Draft, butterfly: Butterfly, direction: Direction, access: Access) -> Vec<Probe> {
    let over = |rows: StagedRows| {
        let mut draft = draft.clone();
        // A pass over wide entries leaves reducing and scaling to another kernel.
        let (holds, factor) = match draft.domain.width() {
            1 => (draft.any_words(), draft.data.factor()),
            _ => (Holds::Residues, 1),
        };
        let offset = if access.packs_loads { 4 } else { 1 };
        let target = draft.array_at(offset, rows.shape(), holds);
        let is_product = matches!(direction, Direction::Both { .. });
        let source = is_product.then(|| draft.array_at(offset, rows.shape(), holds));
        let transform = rows.transform(&draft, butterfly, direction, factor);
        draft.builder.transform_step(draft.domain, transform, target, source.as_slice());
        draft.finish()
    };
    arrays_for_pass(draft, direction).map(over).into()
}

/// The rows of the transform are loaded from overlapping parts of longer ones, padded at both ends, and cut again
/// as they are stored.
pub fn padded_pass(draft: &Draft, butterfly: Butterfly, direction: Direction, access: Access) -> Vec<Probe> {
    const OVERLAP: u64 = 4;
    let over = |rows: StagedRows| {
        let (mut draft, step) = (draft.clone(), rows.row_len() - OVERLAP);
        let mut long_rows = |packs: bool| {
            let len = 2 * step - if packs { 4 } else { 3 };
            draft.array([1, rows.rows / 2, 1, 1, len], draft.any_words())
        };
        let result = long_rows(access.packs_stores);
        let factors = if matches!(direction, Direction::Both { .. }) { 2 } else { 1 };
        let inputs: Vec<View> = (0..factors).map(|_| long_rows(access.packs_loads)).collect();

        let domain = draft.domain;
        let overlay = |lines, rows| Overlay { lines, rows, per_row: 2, step, lead: OVERLAP };
        let mut padded = Vec::new();
        for input in inputs {
            let lines = draft.builder.scratch(domain.width(), 2 * input.shape[ROW], rows.row_len());
            draft.builder.load(domain, overlay(lines, input), draft.data.factor());
            padded.push(lines);
        }
        let transform = rows.transform(&draft, butterfly, direction, 1);
        draft.builder.transform_step(domain, transform, padded[0], &padded[1..]);
        draft.builder.store(domain, overlay(padded[0], result));
        draft.finish()
    };
    arrays_for_pass(draft, direction).map(over).into()
}
