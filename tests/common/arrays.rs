//! Cases and checks for packed bits, the greatest entries, and the jobs between transforms.

use kronvolve::internals::NumberType::{self, F32, F64, I32, I64};
use kronvolve::internals::reference::Task::*;
use kronvolve::internals::reference::{Case, Random};
use kronvolve::{Engine, Error, Job, Modulus, Number, Op, Order, TopEntry};

use super::modulus;

/// Each size of row from one bit up, alone and in a batch, and lengths that are padded.
pub fn packed_cases(most_bits: u32) -> Vec<Case> {
    let mut cases = Vec::new();
    for (bits, number) in (0..=most_bits).zip([I32, F32, I64].into_iter().cycle()) {
        let (len, op) = (1 << bits, if bits % 2 == 0 { Op::Or } else { Op::And });
        let rows = (192 / len).max(if bits < 10 { 3 } else { 1 });
        cases.push(Case::new(PackedTransform(op), modulus("2"), len).batch(rows, 1));
        cases.push(Case::plain(Walsh, number, len).batch(rows, 1));
        cases.push(Case::plain(Walsh, number, len).batch(rows, 1).top(3));
    }
    cases.extend(
        [Op::Or, Op::And].map(|op| Case::new(PackedTransform(op), modulus("2"), 32 * 11).batch(2, 1)),
    );
    cases.push(Case { wide: true, ..Case::new(PackedTransform(Op::And), modulus("2"), 256) });
    cases.extend([
        Case::plain(Walsh, I32, 96).batch(2, 1),
        Case::plain(Walsh, I32, 256).order(Order::Sequency),
    ]);
    cases
}

/// Rows on both sides of each length at which a selection or a reduction takes one more level.
pub fn edge_cases(longest: usize) -> Vec<Case> {
    let lens = [1, 2, 63, 64, 65, 1023, 1024, 1025, 4097, 8192, 8193, 65_536, 65_537, 600_000];
    let mut cases = Vec::new();
    for (len, number) in
        lens.into_iter().filter(|&len| len <= longest).zip([I32, F32, I64].into_iter().cycle())
    {
        let plain = |task| Case::plain(task, number, len);
        cases.extend([1, 7, 1500].map(|count| plain(Slice(0..len)).batch(2, 1).top(count)));
        // Nearly all of these entries tie.
        cases.extend([plain(Add).top(5), plain(Sum), plain(Maximum).batch(2, 1)]);
    }
    cases
}

/// A job on an array of up to four dimensions, along some of them.
pub fn random_case(seed: u64, types: &[NumberType]) -> Case {
    let random = &mut Random(seed);
    let mut shape: Vec<usize> =
        (0..=random.below(4)).map(|_| random.pick(&[1, 2, 3, 4, 8, 17, 70])).collect();
    while shape.iter().product::<usize>() > 10_000 {
        shape.pop();
    }
    let one = random.below(shape.len() as u64) as usize;
    let along: Vec<isize> =
        (0..shape.len()).filter(|&it| it == one || random.below(3) == 0).map(|it| it as isize).collect();
    let repeats = |(place, &len): (usize, &usize)| {
        if along.contains(&(place as isize)) || random.below(2) == 0 { len } else { 1 }
    };
    let of_b: Vec<usize> = shape.iter().enumerate().map(repeats).collect();
    let start = random.below(shape[one] as u64) as usize;
    let tasks = [Add, Subtract, Sum, Abs, Maximum, Minimum, Slice(start..shape[one]), Transform(Op::Or)];
    let (kind, number) = (random.below(tasks.len() as u64) as usize, random.pick(types));
    let along = if matches!(tasks[kind], Slice(_)) { vec![one as isize] } else { along };
    let case = match random.below(3) {
        0 if kind < 3 => {
            let name = random.pick(&["1", "97", "2^32", "4294967291", "2^61-1", "2^64"]);
            let case = Case::new(tasks[kind].clone(), modulus(name), 1);
            Case { wide: case.wide || seed.is_multiple_of(2), ..case }
        }
        1 => Case::plain(tasks[kind].clone(), number, 1).top(random.pick(&[1, 2, 9])),
        _ => Case::plain(tasks[kind].clone(), number, 1),
    };
    Case { seed: Some(seed), ..case.along([&shape, &of_b], &along) }
}

/// The top of each kind of job, in a batch.
pub fn tops_of_jobs() -> Vec<Case> {
    let tasks =
        [Convolve(Op::Subset), Convolve(Op::Poly), Convolve(Op::Add(4)), InverseTransform(Op::Xor), Exp];
    let mut cases = Vec::from(tasks.map(|task| Case::plain(task, I64, 64).batch(5, 1).top(3)));
    cases.push(Case::plain(Power(Op::Xor, 3), F64, 16).batch(3, 1).top(100));
    cases
}

pub fn top_of<W: Number>(engine: &Engine, values: &[W], count: usize) -> Vec<(u64, W)> {
    let records = engine.run(&Job::slice(..).top(count), &[values]).unwrap();
    TopEntry::list(&records).iter().map(|entry| (entry.index, entry.value)).collect()
}

/// The values at which a comparison by bits, a sign or a bound is most likely to go wrong.
pub fn assert_right_at_the_extremes(engine: &Engine) {
    assert_eq!(top_of(engine, &[i32::MAX, -7, i32::MIN, 7], 3), [(2, i32::MIN), (0, i32::MAX), (1, -7)]);
    assert_eq!(top_of(engine, &[-i64::MAX, i64::MIN, 1 << 32], 2), [(1, i64::MIN), (0, -i64::MAX)]);
    assert_eq!(top_of(engine, &[1, u32::MAX, 1 << 31], 2), [(1, u32::MAX), (2, 1 << 31)]);
    assert_eq!(top_of(engine, &[u64::MAX; 100], 2), [(0, u64::MAX), (1, u64::MAX)]);
    assert_eq!(
        top_of(engine, &[0.0, -0.0, f32::NEG_INFINITY, 1e-30], 3),
        [(2, f32::NEG_INFINITY), (3, 1e-30), (0, 0.0)]
    );

    let (greatest, least) = (Job::maximum(), Job::minimum());
    assert_eq!(engine.run(&greatest, &[&[-1, i64::MIN, -2]]).unwrap(), [-1]);
    assert_eq!(engine.run(&least, &[&[i64::MAX, i64::MIN]]).unwrap(), [i64::MIN]);
    assert_eq!(engine.run(&greatest, &[&[1, u32::MAX]]).unwrap(), [u32::MAX]);
    assert_eq!(engine.run(&least, &[&[-1.5, f32::NEG_INFINITY, 2.0]]).unwrap(), [f32::NEG_INFINITY]);
    for (job, nan) in [(&greatest, -f32::NAN), (&least, f32::NAN)] {
        assert!(engine.run(job, &[&[f32::INFINITY, nan, f32::NEG_INFINITY]]).unwrap()[0].is_nan());
    }

    let none = Modulus::NONE;
    assert_eq!(engine.run(&Job::sum(none), &[&[i64::MAX, 5, -6]]).unwrap(), [i64::MAX - 1]);
    assert_eq!(engine.run(&Job::subtract(none), &[&[-1], &[i64::MAX]]).unwrap(), [i64::MIN]);
    assert_eq!(engine.run(&Job::abs(), &[&[-i64::MAX]]).unwrap(), [i64::MAX]);
    let (most, one): (&[i64], &[i64]) = (&[i64::MAX, 1], &[1, 1]);
    let overflows =
        [(Job::sum(none), vec![most]), (Job::add(none), vec![most, one]), (Job::abs(), vec![&[i64::MIN]])];
    for (job, inputs) in overflows {
        assert!(matches!(engine.run(&job, &inputs), Err(Error::Overflow(_))), "{job}");
    }
}
