//! Other fields' orders, scales and roots, against their definitions and their published values.

use kronvolve::internals::reference::Random;
use kronvolve::internals::{plan_for_disk, plan_for_gpu};
use kronvolve::{BigInt, Error, Job, Modulus, Norm, Op, Order, Schedule};

use crate::common::{definitions, modulus, op, prime};
use crate::engine;

const NONE: Modulus = Modulus::NONE;

fn power(base: u64, exponent: u64, p: u64) -> u64 {
    (0..exponent).fold(1, |power, _| power * base % p)
}

#[test]
fn sequency_order_counts_the_changes_of_sign() {
    for len in (0..9).map(|bits| 1 << bits) {
        let a: Vec<i64> = (0..len).map(|index| index * index % 97 - 40).collect();
        let expected = definitions::in_sequency_order(&a.iter().map(|&it| it.into()).collect::<Vec<_>>());
        let found = engine().run(&Job::transform(Op::Xor, NONE).order(Order::Sequency), &[&a]).unwrap();
        assert_eq!(found.into_iter().map(BigInt::from).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn matlabs_fwht_gives_the_example_in_its_manual() {
    let (x, y) =
        ([19.0, -1.0, 11.0, -9.0, -7.0, 13.0, -15.0, 5.0], [2.0, 3.0, 0.0, 4.0, 0.0, 0.0, 10.0, 0.0]);
    let as_matlab = |job: Job| job.order(Order::Sequency).norm(Norm::Forward);
    assert_eq!(engine().run::<f64>(&as_matlab(Job::transform(Op::Xor, NONE)), &[&x]).unwrap(), y);
    assert_eq!(engine().run::<f64>(&as_matlab(Job::inverse_transform(Op::Xor, NONE)), &[&y]).unwrap(), x);
}

#[test]
fn ortho_divides_both_ways_by_the_root_of_the_xor_digits_size() {
    let a = [1.0f32, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0];
    let job = |direction: fn(Op, Modulus) -> Job| direction(op("xor,or,xor"), NONE).norm(Norm::Ortho);
    let spectrum = engine().run(&job(Job::transform), &[&a]).unwrap();
    assert_eq!(spectrum, [7.0, -1.0, 18.0, -2.0, -4.0, 0.0, -8.0, 0.0]);
    assert_eq!(engine().run(&job(Job::inverse_transform), &[&spectrum]).unwrap(), a);
}

#[test]
fn a_chosen_root_gives_the_values_of_the_polynomial_at_its_powers() {
    let (p, mut random) = (8_380_417, Random(3));
    // 1753 has order 512, and 10 is a primitive root. There are roots of orders 3, 11 and 31 too.
    let of_order = |order: u64| power(power(10, (p - 1) / order, p), 5, p);
    let cases =
        [(Op::Nega(256), 256, 1753), (Op::Nega(33), 33, of_order(66)), (Op::Add(96), 96, of_order(96))];
    for (op, len, root) in cases {
        let a: Vec<u64> = (0..len).map(|_| random.below(p)).collect();
        let value_at = |point: u64| a.iter().rfold(0, |higher, term| (higher * point + term) % p);
        let exponent = |i: u64| if let Op::Nega(_) = op { 2 * i + 1 } else { i };
        let expected: Vec<u64> = (0..len).map(|i| value_at(power(root, exponent(i), p))).collect();
        let m = Modulus::new(p).unwrap();
        assert_eq!(engine().run(&Job::transform(op.clone(), m).root(root), &[&a]).unwrap(), expected, "{op}");
        assert_eq!(engine().run(&Job::inverse_transform(op, m).root(root + p), &[&expected]).unwrap(), a);
    }
}

#[test]
fn conventions_that_do_not_suit_their_job_are_refused() {
    let transform = |name: &str, text: &str| Job::transform(op(name), modulus(text));
    let cases = [
        (transform("xor", "97").norm(Norm::Ortho), "f64"),
        (Job::transform(Op::Xor, NONE).norm(Norm::Ortho), "f64"),
        (transform("xor", "1000").norm(Norm::Forward), "no inverse"),
        (Job::transform(Op::Xor, NONE).norm(Norm::Forward), "fractions"),
        (transform("or", "97").order(Order::Sequency), "`xor` alone"),
        (transform("add:3", "97").order(Order::Reversed), "power of two, and this is 3"),
        (transform("add:4", "97").root(96), "has order 2"),
        (transform("nega:4", "97").root(22), "one of order 8"),
        (transform("add:4", "97").root(97), "no order"),
        (transform("add:4", "25").root(7), "prime"),
        (Job::transform(Op::Xor, NONE).root(3), "prime"),
        (transform("add:4,add:3", "97").root(22), "several"),
        (transform("add:4,nega:2", "97").root(22), "several"),
        (transform("max:4", "97").root(22), "only add:K and nega:K"),
        (transform("xor,trunc:2", "97"), "trunc"),
        (Job::power(Op::Xor, 2, prime()).order(Order::Reversed), "only a transform"),
    ];
    for (job, words) in cases {
        let refusal = engine().run(&job, &[&[1u64, 2, 4]]).unwrap_err();
        assert!(matches!(&refusal, Error::Invalid(message) if message.contains(words)), "{job:?}: {refusal}");
    }
}

#[test]
fn fractions_leave_the_input_as_it_was_in_any_order_and_along_any_dimension() {
    let original = [5i32, -2, 7, 1, 0, 3, 3, 9, 4, 4, -8, 2];
    for order in [Order::Natural, Order::Reversed, Order::Sequency] {
        let (job, mut a) =
            (Job::inverse_transform(Op::Xor, NONE).along(&[4, 3], &[0]).order(order), original);
        assert!(engine().run_in_place(&job, &mut a, None).unwrap_err().to_string().contains("fractions"));
        assert_eq!(a, original, "{order:?}");
    }
}

#[test]
fn a_scale_costs_no_pass_and_an_order_at_most_one() {
    let passes =
        |job: &Job| plan_for_gpu(job, &[1 << 20], 1 << 27, 1 << 30, Schedule::Fused).unwrap().passes();
    let disk_passes = |job: &Job| plan_for_disk(job, &[1 << 20], 1 << 20).unwrap().disk_passes();
    for (name, direction) in ["xor", "add:2^20", "nega:2^20", "add:1024", "or"]
        .into_iter()
        .flat_map(|name| [Job::transform, Job::inverse_transform].map(|direction| (name, direction)))
    {
        let job = direction(op(name), prime());
        let scaled = job.clone().norm(Norm::Forward);
        assert_eq!(passes(&scaled), passes(&job), "{job}");
        assert!(name.contains("2^20") || disk_passes(&scaled) == disk_passes(&job), "{job}");
        assert!(passes(&job.clone().order(Order::Reversed)) <= passes(&job) + 1, "{job}");
    }
    let walsh = Job::transform(Op::Xor, prime());
    assert_eq!(passes(&walsh.clone().order(Order::Sequency)), passes(&walsh) + 1);
    let ntt = Job::transform(op("nega:2^20"), prime());
    assert_eq!(passes(&ntt.clone().order(Order::Reversed)), passes(&ntt) - 1);
}
