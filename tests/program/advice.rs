//! Following the advice of an error or a note leads to the right answer.
//!
//! Advice on memory, disks and adapters is followed in the tests of those.

use crate::Folder;

/// A run that gives advice, the words of that advice, the run that follows it, and the values that this must give.
///
/// A run is the program's arguments. Each `|` after them starts the text of a file: first `a`, and then `b`.
type Case = (&'static str, &'static str, &'static str, &'static str);

fn run(case: &str) -> crate::Run {
    let mut parts = case.split('|');
    let args = parts.next().unwrap();
    Folder::with(&["a", "b"].into_iter().zip(parts).collect::<Vec<_>>()).run(args)
}

#[track_caller]
fn assert_advice_leads_to_the_answer(cases: &[Case]) {
    for &(first, advice, followed, expected) in cases {
        let first_run = run(first);
        assert!(first_run.stderr.contains(advice), "{first:?} should advise {advice:?}: {first_run:?}");
        let second_run = run(followed);
        let values = second_run.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
        assert_eq!(values, expected, "{followed:?}: {second_run:?}");
        assert!(!second_run.stderr.contains(advice), "{followed:?}: {second_run:?}");
    }
}

#[test]
#[rustfmt::skip]
fn advice_on_keys_leads_to_the_answer() {
    assert_advice_leads_to_the_answer(&[
        (r#"transform or a|{"0": 2, "1": 3, "0,1": 9}"#, "name its form with --key-form",
         r#"transform or a --key-form members|{"0": 2, "1": 3, "0,1": 9}"#, "0 2 3 14"),
        (r#"transform or a|{"1 0": 2, "1": 3}"#, "name its form with --key-form",
         r#"transform or a --key-form bits|{"1 0": 2, "1": 3}"#, "0 3 2 5"),
        ("transform or a --keys k|k,v\n1,3\n10,2", "name the form bits with --key-form",
         "transform or a --keys k --key-form bits|k,v\n1,3\n10,2", "0 3 2 5"),
        ("reduce sum a --keys k|k,v\n1,3\n10000000000000,2", "say so with --key-form",
         "reduce sum a --keys k --key-form bits|k,v\n1,3\n10000000000000,2", "5"),
        (r#"transform same:3 a|{"02": 5}"#, "name the form base:K with --key-form",
         r#"transform same:3 a --key-form base:3|{"02": 5}"#, "0 0 5 0 0 0 0 0 0"),
        ("transform or a|{1: 1, 2: 2, 3: 3, 4: 4}", "set --keys-from to 1",
         "transform or a --keys-from 1|{1: 1, 2: 2, 3: 3, 4: 4}", "1 3 4 10"),
        ("transform or a --keys-from 2|{1: 5, 2: 6}", "lower --keys-from",
         "transform or a --keys-from 1|{1: 5, 2: 6}", "5 11"),
        ("transform or a|{2000000000000: 5}", "give the first with --keys-from",
         "transform or a --keys-from 2e12|{2000000000000: 5}", "5"),
        ("transform or a --keys k|k,v\n,1\n0,2", "name the form members with --key-form",
         "transform or a --keys k --key-form members|k,v\n,1\n0,2", "1 3"),
        ("transform or a --column v --key-form bits|k,v\n1,2\n0,1", "name it with --keys",
         "transform or a --column v --key-form bits --keys k|k,v\n1,2\n0,1", "1 3"),
        (r#"transform or a|{"k": ["10", "01"], "v": [2, 3]}"#, "--column, and any that gives their indices with --keys",
         r#"transform or a --column v --keys k|{"k": ["10", "01"], "v": [2, 3]}"#, "0 3 2 5"),
        (r#"transform or a --column v|{"k": ["10", "01"], "v": [2, 3]}"#, "name it with --keys",
         r#"transform or a --column v --keys k|{"k": ["10", "01"], "v": [2, 3]}"#, "0 3 2 5"),
        (r#"transform or a|{"counts": {"10": 2, "01": 3}}"#, "save such a dictionary by itself",
         r#"transform or a|{"10": 2, "01": 3}"#, "0 3 2 5"),
        ("transform or a|{1: 2, 1: 3}", "add up its values", "transform or a|{1: 5}", "0 5"),
        ("transform or a|1 2 3 12 13 23 123", "use --by-size",
         "transform or a --by-size|1 2 3 12 13 23 123", "0 1 2 15 3 17 28 177"),
        ("series exp a|1 1 1 1 1 1 1", "put the empty set's value first", "series exp a|0 1 1 1 1 1 1 1", "1 1 1 2 1 2 2 5"),
        ("transform or a --by-size|1 2 3\n4 5 6", "give --len N", "transform or a --by-size --len 3|1 2 3\n4 5 6", "0 1 2 6 0 4 5 15"),
        ("transform or a --by-size|{1: 5}", "leave out --by-size", "transform or a|{1: 5}", "0 5"),
    ]);
}

#[test]
#[rustfmt::skip]
fn advice_on_text_leads_to_the_answer() {
    assert_advice_leads_to_the_answer(&[
        ("transform or a|u,v\n1,2\n3,4", "choose one with --column", "transform or a --column v|u,v\n1,2\n3,4", "2 6"),
        ("transform or a --column w|u,v\n1,2\n3,4", "a number from 1 to 2", "transform or a --column 2|u,v\n1,2\n3,4", "2 6"),
        ("transform or a|count\noops\n3\n4", "name it with --column", "transform or a --column oops|count\noops\n3\n4", "3 7"),
        ("transform or a|id,v\n#1,2\nx,3", "put quotes around its first cell", "transform or a|id,v\n\"#1\",2\nx,3", "2 5"),
        ("transform or a|id v\n#1 2\nx 3", "put quotes around its first cell", "transform or a|id v\n\"#1\" 2\nx 3", "2 5"),
        ("transform or a|2\n#####\n3", "put a word after it", "transform or a|2\n##### part\n3", "2 5"),
        ("transform or a|id,v\nx,2\nTotal,3", "rename it if it is an entry", "transform or a|id,v\nx,2\nTotal SA,3", "2 5"),
        ("transform or a --column v|i,v\n0,3\n1,4,000", "put quotes around a cell", "transform or a --column v|i,v\n0,3\n1,\"4,000\"", "3 4003"),
        ("transform or a|3\n4,000", "a comma and a space", "transform or a|3\n4, 000", "3 7 3"),
        ("transform or a --over f64|1,5 2,25", "write points", "transform or a --over f64|1.5 2.25", "1.5 3.75"),
        ("transform or a --over f64|v\n1,250\n2", "write points", "transform or a --over f64|v\n1.250\n2", "1.25 3.25"),
        ("transform or a --over f64|v\n1,250\n2,5", "add a 0 after its decimals", "transform or a --over f64|v\n1,2500\n2,5", "1.25 3.75"),
        ("transform or a|1,,3", "put the value or 0 there", "transform or a|1,0,3", "1 1 4"),
        ("transform or a --semiring min-plus|NaN 3", "put the value or inf there", "transform or a --semiring min-plus|inf 3", "inf 3"),
        ("transform or a|1 2 apples", "start a comment with #", "transform or a|1 2 #apples", "1 3"),
        ("transform or a|3 (26)", "with a minus sign", "transform or a --signed|3 -26", "3 -23"),
        ("transform or a|vec![7; 2]", "write out all the values", "transform or a|vec![7, 7]", "7 14"),
        ("transform or a|7c 0d", "use --hex", "transform or a --hex|7c 0d", "124 137"),
        ("transform or a|00000011", "use --bits", "transform or a --bits left|00000011", "0 0 0 0 0 0 1 2"),
        ("transform or a --bits left|e4", "with 0x before it", "transform or a --bits left|0xe4", "1 2 2 3 1 3 2 4"),
        ("transform or a|1 2\n3 4", "--len 2 makes them a batch", "transform or a --len 2|1 2\n3 4", "1 3 3 7"),
        ("transform or a --hex=1|12\n34", "--len 2 makes them a batch", "transform or a --hex=1 --len 2|12\n34", "1 3 3 7"),
        ("transform or a|2\n5 6", "remove that line", "transform or a|5 6", "5 11"),
        ("transform or a|1e18", "with all their digits", "transform or a --over int|1000000000000000000", "1000000000000000000"),
    ]);
}

#[test]
#[rustfmt::skip]
fn advice_on_numbers_leads_to_the_answer() {
    assert_advice_leads_to_the_answer(&[
        ("transform xor a|0.5 1", "use --over f64", "transform xor a --over f64|0.5 1", "1.5 -0.5"),
        ("subset-sums xor a|0 0.5", "give whole numbers", "subset-sums xor a|0 2", "2 2"),
        ("subset-sums xor a --over f64|0 2", "Use --over int", "subset-sums xor a --over int|0 2", "2 2"),
        ("power poly a 2 --over f64|0.5 1", "scale the values to whole numbers, use --over int",
         "power poly a 2 --over int|1 2", "1 4 4"),
        ("transform add:3 a --over f64|1 2 3", "needs a prime modulus", "transform add:3 a --mod 7|1 2 3", "6 3 1"),
        ("transform add:3 a --over int|1 2 3", "a prime modulus", "transform add:3 a --mod 7|1 2 3", "6 3 1"),
        ("transform add:3 a --norm ortho --mod 7|1 2 3", "choose another norm", "transform add:3 a --mod 7|1 2 3", "6 3 1"),
        ("transform xor a --norm ortho --mod 7|1 2 3 4", "--over f64 and no modulus",
         "transform xor a --norm ortho --over f64|1 2 3 4", "5 -1 -2 0"),
        ("transform xor a --inverse --over int|1 0", "use --over f64", "transform xor a --inverse --over f64|1 0", "0.5 0.5"),
        ("transform xor a --inverse --signed|1 0", "to see them, use --over f64", "transform xor a --inverse --over f64|1 0", "0.5 0.5"),
        ("transform xor a --inverse --mod 4|2 0", "Use an odd modulus", "transform xor a --inverse --mod 5|2 0", "1 1"),
        ("power or a 2 --signed --mod 7|3", "use --over int", "power or a 2 --over int|3", "9"),
        ("transform xor a --top 1|1 -4", "use --over int", "transform xor a --top 1 --over int|1 -4", "1 5"),
        ("reduce max a|1 -4", "give --over int", "reduce max a --over int|1 -4", "1"),
        ("transform or a --over f32|1e39", "use --over f64", "transform or a --over f64|1e39", "1e39"),
        ("transform or a --over f64|0x10000000000000000", "write it in decimal", "transform or a --over f64|18446744073709551616", "1.8446744073709552e19"),
        ("power xor a 1e18 --over int|1 1", "use a modulus", "power xor a 1e18 --mod 3|1 1", "2 2"),
        ("series tree a|0 1 2 3", "set --semiring to min-plus", "series tree a --semiring min-plus|0 1 2 3", "inf 1 2 6"),
        ("series tree a|0 1 2 3", "use --over f64", "series tree a --over f64|0 1 2 3", "0 1 2 6"),
        ("transform or a --semiring min-plus|-inf 1", "write inf", "transform or a --semiring min-plus|inf 1", "inf 1"),
        ("transform or a --semiring logsumexp --over int|0", "needs --over f64", "transform or a --semiring logsumexp --over f64|0", "0"),
        ("transform or a --semiring max-plus --mod 7|3 1", "give --over int", "transform or a --semiring max-plus --over int|3 1", "3 3"),
        ("power subset a 2 --semiring min-plus --over int|9000000000000000000", "use --over f64",
         "power subset a 2 --semiring min-plus --over f64|9000000000000000000", "1.8e19"),
        ("power subset a 2 --semiring min-plus --witness all|9 1 2 9", "convolve one factor at a time",
         "convolve subset a b --semiring min-plus --witness all|9 1 9 9|9 9 2 9", "3 1 2"),
    ]);
}

#[test]
#[rustfmt::skip]
fn advice_on_ops_leads_to_the_answer() {
    assert_advice_leads_to_the_answer(&[
        ("transform mobius a|1 3", "`or --inverse`", "transform or a --inverse|1 3", "1 2"),
        ("transform anf a|1 0", "`or --mod 2`", "transform or a --mod 2|1 0", "1 1"),
        ("transform subset a|1 3", "`or` gives the sums", "transform or a|1 3", "1 4"),
        ("transform max a|3 1", "set --semiring to max-plus", "transform or a --semiring max-plus|3 1", "3 3"),
        // The divisors of 4 are 1, 2 and 4. Of their nine pairs, five have the gcd 1, and three have 2.
        ("convolve gcd a a|1 1 1", "the divisors of one number, and not 1 to N", "convolve min:3 a a|1 1 1", "5 3 1"),
        ("convolve lcm a a|1 1 1", "the divisors of one number, and not 1 to N", "convolve max:3 a a|1 1 1", "1 3 5"),
        ("transform or@1 a|1 2 3 4", "add an axis to the list", "transform or@2 a|1 2 3 4", "1 3 4 10"),
        ("transform add:3 a|5 0 0", "such as 1073741719", "transform add:3 a --mod 1073741719|5 0 0", "5 5 5"),
        ("transform matrix:b@2 a|1 2 3 4|1 0\n1 1", "name it once for each digit",
         "transform matrix:b,matrix:b a|1 2 3 4|1 0\n1 1", "1 3 4 10"),
        ("transform matrix:b a --inverse --mod 4|2 3|2 0\n0 1", "coprime to the determinant",
         "transform matrix:b a --inverse --mod 5|2 3|2 0\n0 1", "1 3"),
        ("transform matrix:b a --norm forward --over f64|1 3|1 1\n1 -1", "divide the matrix itself",
         "transform matrix:b a --over f64|1 3|0.5 0.5\n0.5 -0.5", "2 -1"),
        ("transform same:2,xor a --order reversed --over int|1 2 3 5", "leave it out of --axis",
         "transform xor a --order reversed --over int --len 2 --axis 0|1 2 3 5", "4 7 -2 -3"),
        ("transform matrix:b,add:3 a --over int|1|0.5 0\n0 1", "scale the matrix to whole numbers",
         "transform matrix:b,add:3 a --mod 7|1|1 0\n0 2", "1 0 1 0 1 0"),
        ("power matrix:b,add:3 a 0 --over int|1|2 0\n0 1", "use a prime modulus",
         "power matrix:b,add:3 a 0 --mod 7|1|2 0\n0 1", "4 1 0 0 0 0"),
        // (1 + 2i, 3) has the transform (4 + 2i, -2 + 2i).
        ("transform xor a|1+2j 3", "the real and the imaginary parts apart",
         "transform xor a --len 2 --over f64|1 3 2 0", "4 -2 2 2"),
    ]);
}

#[test]
fn a_complex_matrix_points_to_an_example_that_exists() {
    let example = "python/examples/pauli.py";
    run("transform matrix:b a --over f64|1 2|0 -1j\n1j 0").assert_fails(1, &["`-1j`", example]);
    assert!(std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(example).is_file());
}

#[test]
fn the_ntt_of_fips_203_is_the_job_that_the_refusal_gives() {
    const Q: u64 = 3329;
    let f: Vec<u64> = (0..256).map(|index| index * index % Q).collect();
    let folder = Folder::with(&[("f", &format!("{f:?}"))]);
    // Pair i of the result is the remainder of f modulo x^2 - 17^(2 BitRev7(i) + 1).
    let remainder = |place: u8| {
        let exponent = 2 * u32::from((place / 2).reverse_bits() >> 1) + 1;
        let square = (0..exponent).fold(1, |power, _| power * 17 % Q);
        f[usize::from(place % 2)..]
            .iter()
            .step_by(2)
            .rev()
            .fold(0, |sum, term| (sum * square + term) % Q)
            .to_string()
    };
    let expected: Vec<String> = (0..=255).map(remainder).collect();
    for refused in ["", "--root 17 --order reversed"] {
        let run = folder.run(&format!("transform nega:256 f --mod 3329 {refused}"));
        run.assert_fails(1, &["FIPS 203"]);
        let advised = run.stderr.rsplit('`').nth(1).unwrap();
        assert_eq!(folder.output(&format!("{advised} f")).split_whitespace().collect::<Vec<_>>(), expected);
    }
}

#[test]
fn a_result_that_does_not_fit_its_file_fits_the_one_that_is_advised() {
    let cases = [
        ("transform or a --over int", "a.i32", "write it as text", "a.txt"),
        ("transform or a --mod 2^33", "a.u32", "name it .u64 or .npy", "a.u64"),
        ("transform or a --mod 2", "a.bitset", "write it as text", "a.txt"),
        (
            "transform or a --semiring max-plus --witness all",
            "a.npy",
            "name it .txt, .csv or .json",
            "a.json",
        ),
    ];
    let folder = Folder::with(&[("a", "5000000000 1")]);
    for (job, refused, advice, advised) in cases {
        folder.run(&format!("{job} -o {refused}")).assert_fails(1, &[advice]);
        folder.output(&format!("{job} -o {advised}"));
        let saved = folder.output(&format!("transform or {advised} --over int"));
        assert_eq!(
            saved,
            Folder::with(&[("a", &folder.output(job))]).output("transform or a --over int"),
            "{job}"
        );
    }
}
