//! A job that has no answer is an error that says why.

use kronvolve::{Error, Job, Matrix, Modulus, Op};

use crate::common::{modulus, op, prime};
use crate::engine;

#[track_caller]
fn assert_refused(job: Job, inputs: &[&[u32]], words: &[&str]) {
    match engine().run(&job, inputs) {
        Err(Error::Invalid(message) | Error::TooLarge(message)) => {
            assert!(words.iter().all(|word| message.contains(word)), "{words:?} are not all in: {message}");
        }
        other => panic!("not refused: {other:?}"),
    }
}

#[test]
fn a_transform_that_does_not_exist_names_the_cause() {
    assert_refused(Job::inverse_transform(Op::Xor, modulus("1000")), &[&[1, 2]], &["inverse", "1000"]);
    assert_refused(Job::transform(op("add:3"), prime()), &[&[1, 2, 3]], &["root", "998244353"]);
    assert_refused(Job::transform(op("add:3"), modulus("91")), &[&[1, 2, 3]], &["prime"]);
    assert_refused(Job::transform(Op::Subset, prime()), &[&[1, 2]], &["or"]);
    assert_refused(Job::transform(Op::Poly, prime()), &[&[1, 2]], &["add:"]);
}

#[test]
fn a_singular_matrix_has_only_a_forward_transform() {
    let (matrix, modulus) = (Op::Matrix(Matrix::new(2, [1, 2, 3, 4]).unwrap()), modulus("10"));
    assert_eq!(engine().run(&Job::transform(matrix.clone(), modulus), &[&[1u32, 1]]).unwrap(), [3, 7]);
    assert_refused(Job::inverse_transform(matrix.clone(), modulus), &[&[1, 1]], &["matrix"]);
    assert_refused(Job::convolve(matrix, modulus), &[&[1, 1], &[1, 1]], &["matrix"]);
}

#[test]
fn a_wrong_constant_term_is_quoted() {
    assert_refused(Job::exp(prime()), &[&[57, 1]], &["57", "0"]);
    assert_refused(Job::log(prime()), &[&[57, 1]], &["57", "1"]);
    assert_refused(Job::inverse(modulus("114")), &[&[57, 1]], &["57"]);
    assert_refused(Job::exp(prime()).batch(2), &[&[0, 1, 57, 1]], &["57"]);
}

#[test]
fn inputs_of_the_wrong_shape_are_refused() {
    let convolve = Job::convolve(Op::Xor, prime());
    assert_refused(convolve.clone(), &[&[1]], &[]);
    assert_refused(convolve.clone(), &[&[1], &[1], &[1]], &[]);
    assert_refused(convolve.clone(), &[&[], &[1]], &["empty"]);
    assert_refused(convolve.clone().batch(0), &[&[1], &[1]], &[]);
    assert_refused(convolve.clone().batch(4), &[&[1; 7], &[1; 4]], &["7", "4"]);
    assert_refused(convolve.batch(2), &[&[1; 6], &[1; 4]], &["rows"]);
    assert_refused(Job::convolve(op("add:3,xor"), prime()), &[&[1; 7], &[1]], &["7", "6"]);
    assert_refused(Job::convolve(Op::Xor, modulus("2^33")), &[&[1], &[1]], &["u64"]);
    assert!(matches!(engine().transform(Op::Xor, &mut [1u32, 2, 3], prime()), Err(Error::Invalid(_))));
}

#[test]
fn malformed_ops_are_refused() {
    let overflowing = Op::Digits(vec![Op::Max(1 << 33); 4]);
    for op in [Op::Add(0), Op::Max(1), Op::Min(u64::MAX), Op::Digits(vec![Op::Xor, Op::Poly]), overflowing] {
        assert_refused(Job::convolve(op, prime()), &[&[1, 2], &[3, 4]], &[]);
    }
    assert_refused(Job::subset_sums(Op::Or, prime()), &[&[1, 2]], &["xor"]);
    assert!(Matrix::new(2, [1, 2, 3]).is_err() && Matrix::new(1, [1]).is_err());
    assert!(
        Modulus::new(0).is_err()
            && "2^64+1".parse::<Modulus>().is_err()
            && Modulus::power_of_two(65).is_err()
    );
}

#[test]
fn results_and_totals_past_the_limits_are_refused() {
    for exponent in [1 << 31, u64::MAX] {
        assert_refused(Job::power(Op::Poly, exponent, prime()), &[&[1, 2, 3]], &[]);
    }
    assert!(engine().subset_sums::<u32>(Op::Xor, &[u64::MAX, 1], prime()).is_err());
}
