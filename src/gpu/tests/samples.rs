//! Programs of one step, with inputs, which between them reach every branch of every shader.

use super::model::set_entry;
use super::noise;
use crate::algebra::Ring;
use crate::plan::gpu::probe::{Holds, TestData};
use crate::plan::program::{Butterfly, Group, Kernel, Leg, LegKind, Middle, Mode, Program, Step, Transform};
use crate::plan::table::Table;
use crate::plan::view::{Dims, View};

/// The target is in buffer 0, and the sources in the next.
pub struct Sample {
    pub program: Program,
    pub contents: Vec<Vec<u32>>,
}

/// Each view starts `offset` entries into its buffer, and has more after it that must stay as they are.
fn sample(kernel: Kernel, ring: Ring, offset: u64, operands: &[(Dims, Holds)]) -> Sample {
    let (mut program, mut views, mut contents) = (Program::default(), Vec::new(), Vec::new());
    for (seed, &(shape, holds)) in (0..).zip(operands) {
        let (numbers, entries) = (TestData::modulo(ring.modulus), offset + shape.iter().product::<u64>() + 4);
        let (width, words) = (numbers.width(holds), numbers.entries(holds, entries, seed + entries));
        views.push(View { offset, ..View::dense(program.add_buffer(entries * width), width, shape) });
        contents.push(words);
    }
    program.push(Step { kernel, domain: ring.into(), target: views[0], sources: views[1..].to_vec() });
    Sample { program, contents }
}

pub fn stages(ring: Ring, butterfly: Butterfly, bits: u32) -> Vec<(LegKind, u64)> {
    if butterfly == Butterfly::Ntt {
        // The stages are defined for any table, and one without structure shows any wrong index.
        let table = Table::of(TestData::modulo(ring.modulus).entries(Holds::Residues, 1 << bits, 7));
        return vec![(LegKind::Stages(butterfly, Some(table)), 1 << bits)];
    }
    if butterfly == Butterfly::Matrix {
        let table =
            Table::of(TestData::modulo(ring.modulus).entries(Holds::Residues, 8 * u64::from(bits), 7));
        return vec![(LegKind::Stages(butterfly, Some(table)), 1 << bits)];
    }
    if butterfly == Butterfly::Gray {
        return vec![(LegKind::Stages(butterfly, None), 1 << bits)];
    }
    vec![(LegKind::Stages(butterfly, None), 2); bits as usize]
}

/// Negacyclic NTTs: whole, and products with those that stop at each length of block.
pub fn negacyclic(ring: Ring, bits: u32, offset: u64) -> Vec<Sample> {
    let legs = [(stages(ring, Butterfly::Ntt, bits + 1).remove(0).0, 1 << bits)];
    let mut samples = transforms(ring, &legs, [offset, 3, 1]);
    for block_len in [2, 4] {
        let mut sample = transform(ring, &legs, [offset, 3, block_len], Middle::Convolve, [true; 2]);
        if let Group::Alone(Step { kernel: Kernel::Transform(it), .. }) = &mut sample.program.groups[0] {
            it.block_len = block_len;
        }
        samples.push(sample);
    }
    samples
}

/// A transform of `rows` rows of the legs by `inner`. `ways` says whether it goes forward, and backward.
pub fn transform(
    ring: Ring,
    legs: &[(LegKind, u64)],
    [offset, rows, inner]: [u64; 3],
    middle: Middle,
    ways: [bool; 2],
) -> Sample {
    let stride = |from: usize| legs[from..].iter().map(|leg| leg.1).product::<u64>();
    let shape = |rows| ([1, rows, 1, stride(0), inner], Holds::Words(ring.width));
    let operands = match middle {
        Middle::Convolve => vec![shape(rows), shape(rows)],
        Middle::Multiply => vec![shape(rows), shape(1)],
        _ => vec![shape(rows)],
    };
    let legs = (1..).zip(legs).map(|(next, (kind, len))| Leg {
        kind: kind.clone(),
        len: *len,
        stride: stride(next),
    });
    let [forward, backward] = ways;
    let transform = Transform {
        legs: legs.collect(),
        forward,
        middle,
        factor: 12345 % ring.modulus,
        backward,
        block_len: 1,
    };
    sample(Kernel::Transform(transform), ring, offset, &operands)
}

/// Every middle and direction, over one list of legs.
pub fn transforms(ring: Ring, legs: &[(LegKind, u64)], layout: [u64; 3]) -> Vec<Sample> {
    let uses = [
        (Middle::Nothing, [true, false]),
        (Middle::Nothing, [false, true]),
        (Middle::Convolve, [true, true]),
        (Middle::Multiply, [true, true]),
    ];
    let is_gray = matches!(legs, [(LegKind::Stages(Butterfly::Gray, _), _)]);
    let uses = uses.into_iter().take(if is_gray { 1 } else { 4 });
    uses.map(|(middle, ways)| transform(ring, legs, layout, middle, ways)).collect()
}

pub fn scans_and_matrices(ring: Ring) -> Vec<Sample> {
    let matrix = |len: u64| {
        let residues = noise(len, 2 * len * len).into_iter().map(|word| ring.residue(-i128::from(word)));
        let mut words = vec![0; (2 * len * len * ring.width) as usize];
        residues
            .zip(0..)
            .for_each(|(residue, at)| set_entry(&mut words, ring.width, at, ring.encode(residue)));
        (LegKind::Matrix(Table::of(words)), len)
    };
    let scan = |reversed, len| (LegKind::Scan { reversed }, len);
    let xor = (LegKind::Stages(Butterfly::Xor, None), 2);
    let mut lists =
        vec![vec![], vec![matrix(3)], vec![matrix(2), scan(true, 3), matrix(5)], vec![matrix(3), xor]];
    lists.extend([2, 16, 17, 31, 32, 257, 530].map(|len| vec![scan(len % 2 == 0, len)]));
    lists.push(vec![scan(true, 35), scan(false, 32)]);
    let mut samples: Vec<_> = lists.iter().flat_map(|legs| transforms(ring, legs, [1, 2, 1])).collect();
    for exponent in [0, 1, 6, u64::MAX - 5] {
        samples.push(transform(ring, &lists[3], [0, 1, 2], Middle::Power(exponent), [true, true]));
    }
    samples
}

pub fn pointwise(ring: Ring) -> Vec<Sample> {
    let shape = |planes| [planes, 2, 3, 5, 7];
    let (reduced, any) = (|planes| (shape(planes), Holds::Residues), Holds::Words(ring.width));
    let mut samples = Vec::new();
    let mut add = |kernel, operands: &[_]| samples.push(sample(kernel, ring, 3, operands));
    add(Kernel::Fill((ring.modulus - 1) as u64), &[reduced(2)]);
    for mode in [Mode::Set, Mode::Add, Mode::Multiply] {
        for width in [1, 2, ring.width] {
            add(
                Kernel::Map { mode, factor: ring.modulus / 3 },
                &[reduced(2), ([2, 1, 3, 5, 7], Holds::Words(width))],
            );
        }
    }
    for divisor in [1, 7, 40, 1 << 32, 3 << 35] {
        add(
            Kernel::Divide { divisor, signed: false },
            &[(shape(1), Holds::Words(ring.width.min(2))), (shape(1), Holds::MultiplesOf(divisor))],
        );
    }
    if ring.width == 1 {
        add(Kernel::Permute(Table::of(vec![3, 0, 4, 2, 1])), &[reduced(1), reduced(1)]);
    }
    for (root, negacyclic) in [(1, false), (2, true), (9, true)] {
        add(Kernel::Rotate { root, negacyclic }, &[reduced(5), reduced(5)]);
    }
    add(Kernel::Multiply, &[reduced(3), reduced(3), reduced(3)]);
    for (shift, bit) in [(0, 0), (2, 31), (5, 40)] {
        add(Kernel::Binomial { shift, bit }, &[reduced(3), reduced(3), (shape(1), Holds::Words(2))]);
    }
    for top in [0, 2, 5, 7] {
        add(Kernel::Gather { top }, &[reduced(4), (shape(8), any)]);
        add(Kernel::Scatter { top }, &[reduced(8), reduced(4)]);
    }
    add(Kernel::Gather { top: 0x7dff }, &[([15, 1, 1, 1, 1], any), ([1 << 15, 1, 1, 1, 1], any)]);
    samples.push(in_place(Kernel::Map { mode: Mode::Set, factor: ring.modulus / 3 }, ring, any));
    if ring.width <= 2 {
        samples.push(in_place(Kernel::Divide { divisor: 40, signed: false }, ring, Holds::MultiplesOf(40)));
    }
    if ring.wraps() {
        let halve = |times: u32| {
            (Kernel::Divide { divisor: 1 << times, signed: true }, Holds::MultiplesOf(1 << times))
        };
        let steps = [0, 5, 32 * ring.width as u32 - 1].map(halve);
        samples.extend(steps.map(|(kernel, holds)| in_place(kernel, ring, holds)));
    }
    samples
}

/// A step whose source is its target.
fn in_place(kernel: Kernel, ring: Ring, holds: Holds) -> Sample {
    let mut sample = sample(kernel, ring, 3, &[([1, 2, 3, 5, 7], holds)]);
    if let Group::Alone(step) = &mut sample.program.groups[0] {
        step.sources.push(step.target);
    }
    sample
}

pub fn reversals(ring: Ring) -> Vec<Sample> {
    // Squares of every side, alone and in pairs; columns that fill a tile, and those that leave gaps; planes.
    let lens = (0..=13).map(|bits| [1, 3, 1, 1 << bits, 1]);
    let columns = [2, 3, 16, 20, 1030].map(|inner| [1, 2, 3, 32, inner]);
    let shapes = lens.chain(columns).chain([[64, 2, 3, 64, 1], [4, 1, 2, 8, 5]]);
    let build = |shape| sample(Kernel::Reverse, ring, 1, &[(shape, Holds::Words(1))]);
    shapes.filter(|_| ring.width == 1).map(build).collect()
}

pub fn ranked(ring: Ring) -> Vec<Sample> {
    // Planes of the target and of the sources, rows of the first source and of the second, and bits.
    let sizes = [
        (1, 1, 1, 1, 0),
        (1, 1, 3, 3, 1),
        (1, 1, 37, 1, 3),
        (1, 1, 1, 1, 9),
        (3, 1, 2, 2, 4),
        (2, 4, 3, 1, 4),
        (3, 1, 2, 2, 5),
        (1, 3, 1, 1, 7),
        (2, 4, 3, 1, 6),
    ];
    let build = |(planes, source_planes, rows, other_rows, bits): (u64, u64, u64, u64, u32)| {
        let operand = |planes, rows| ([planes, rows, 1, 1 << bits, 1], Holds::Words(ring.width));
        let operands =
            [operand(planes, rows), operand(source_planes, rows), operand(source_planes, other_rows)];
        [0, 1].map(|offset| sample(Kernel::Ranked, ring, offset, &operands))
    };
    sizes.into_iter().flat_map(build).collect()
}

/// Enough to reach every pipeline of a ring's width that a single step can.
pub fn of_every_kernel(ring: Ring) -> Vec<Sample> {
    let mut all: Vec<Sample> =
        [pointwise, scans_and_matrices, ranked, reversals].iter().flat_map(|kind| kind(ring)).collect();
    let butterflies = [Butterfly::Xor, Butterfly::Or, Butterfly::And, Butterfly::Ntt, Butterfly::Gray];
    let has_ntt = ring.width <= 2 && ring.mask == 0;
    if has_ntt {
        all.extend(negacyclic(ring, 3, 0));
    }
    let matrix = (ring.width == 1 || ring.wraps()).then_some(Butterfly::Matrix);
    for butterfly in butterflies.into_iter().filter(|&it| it != Butterfly::Ntt || has_ntt).chain(matrix) {
        let legs = stages(ring, butterfly, 3);
        all.extend([0, 1].into_iter().flat_map(|offset| transforms(ring, &legs, [offset, 1, 1])));
    }
    all
}
