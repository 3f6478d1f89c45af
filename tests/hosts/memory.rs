//! What calls allocate, against what their plans say.

use kronvolve::internals::reference::Task::*;
use kronvolve::internals::reference::{Case, catalogue};
use kronvolve::{Engine, Error, Job, Modulus, Number, Op, Options, Word};

use crate::allocator::{SMALL, granting, measure};
use crate::isolation::alone;
use crate::{cpu, prime};

/// Every kind of job, on arrays of about 1 MiB.
fn cases() -> impl Iterator<Item = Case> {
    let billion = Modulus::new(1_000_000_000).unwrap();
    // Its root has the order 2^20 * 9 * 5 * 7 * 13.
    let smooth = Modulus::new(4_293_918_721).unwrap();
    catalogue(18).into_iter().chain([
        Case::new(Transform(Op::Add(3 << 17)), smooth, 3 << 17),
        Case::new(InverseTransform(Op::Add(3 << 17)), smooth, 3 << 17),
        Case::new(Transform(Op::Add(100_003)), Modulus::new(1_070_432_113).unwrap(), 100_003),
        Case::new(Power(Op::Add(32), 2), Modulus::new(1_000_000_007).unwrap(), 1 << 15),
        Case::new(Convolve(Op::Xor), billion, 1 << 10).batch(256, 256),
        Case::new(Convolve(Op::Subset), prime(), 16).batch(1 << 14, 1),
        Case::new(Log, prime(), 4).batch(1 << 16, 1),
        Case { wide: true, ..Case::new(Convolve(Op::Or), prime(), 1 << 18) },
    ])
}

/// A check that needs a case's inputs in their own type.
trait Check {
    fn run<W: Word>(&self, case: &Case, inputs: Vec<Vec<W>>);

    fn on_every_case(&self) {
        for case in cases() {
            let inputs = case.inputs();
            let narrow = |words: &Vec<u64>| words.iter().map(|&word| word as u32).collect();
            match case.wide {
                true => self.run(&case, inputs),
                false => self.run::<u32>(&case, inputs.iter().map(narrow).collect()),
            }
        }
    }
}

fn slices<W>(inputs: &[Vec<W>]) -> Vec<&[W]> {
    inputs.iter().map(Vec::as_slice).collect()
}

fn bytes<W>(inputs: &[Vec<W>]) -> u64 {
    inputs.iter().map(|input| size_of_val(&input[..]) as u64).sum()
}

fn pair<W>(inputs: &mut [Vec<W>]) -> (&mut [W], Option<&mut [W]>) {
    let (a, rest) = inputs.split_first_mut().unwrap();
    (a, rest.first_mut().map(Vec::as_mut_slice))
}

struct PlanIsExact {
    threads: usize,
}

impl Check for PlanIsExact {
    fn run<W: Word>(&self, case: &Case, mut inputs: Vec<Vec<W>>) {
        let (job, slack) = (case.job(), self.threads as u64 * SMALL);
        let planned = || {
            let engine = Engine::with_options(cpu(self.threads));
            (engine.plan::<W>(&job, &case.input_lens()).unwrap(), engine)
        };
        let (plan, engine) = planned();
        let peak = measure(|| drop(engine.run(&job, &slices(&inputs)).unwrap())).peak;
        assert!(peak <= plan.memory() + slack, "{case} allocated {peak} bytes: {plan}");

        if plan.rows() * plan.row_len() == inputs[0].len() as u64 {
            let (engine, given, (a, b)) = (planned().1, bytes(&inputs), pair(&mut inputs));
            let held = given + measure(|| engine.run_in_place(&job, a, b).unwrap()).peak;
            assert!(
                (plan.memory()..=plan.memory() + slack).contains(&held),
                "{case} held {held} bytes: {plan}"
            );
        }
    }
}

#[test]
fn every_kind_of_job_allocates_what_its_plan_says() {
    alone(|| [1, 3].into_iter().for_each(|threads| PlanIsExact { threads }.on_every_case()));
}

struct WarmRunIsSmall;

impl Check for WarmRunIsSmall {
    fn run<W: Word>(&self, case: &Case, mut inputs: Vec<Vec<W>>) {
        let engine = Engine::with_options(cpu(1));
        let prepared = engine.prepare::<W>(&case.job(), &case.input_lens()).unwrap();
        let mut output = vec![inputs[0][0]; prepared.output_len()];
        prepared.run_into(&slices(&inputs), &mut output).unwrap();
        // Other work on the engine takes nothing from it.
        engine.convolve(Op::Poly, &[1u32; 50_000], &[1; 50_000], prime()).unwrap();
        let peak = measure(|| prepared.run_into(&slices(&inputs), &mut output).unwrap()).peak;
        assert!(peak <= SMALL, "{case} allocated {peak} bytes");

        if output.len() == inputs[0].len() {
            let mut copies = inputs.clone();
            let (a, b) = pair(&mut copies);
            prepared.run_in_place(a, b).unwrap();
            let (a, b) = pair(&mut inputs);
            let peak = measure(|| prepared.run_in_place(a, b).unwrap()).peak;
            assert!(peak <= SMALL, "{case} allocated {peak} bytes in place");
        }
    }
}

#[test]
fn a_warm_run_allocates_nothing_large() {
    alone(|| WarmRunIsSmall.on_every_case());
}

struct FailureIsAnError;

impl Check for FailureIsAnError {
    fn run<W: Word>(&self, case: &Case, inputs: Vec<Vec<W>>) {
        let (job, inputs) = (case.job(), slices(&inputs));
        for granted in 0.. {
            let engine = Engine::with_options(cpu(1));
            match granting(granted, || engine.run(&job, &inputs)) {
                Ok(_) => break,
                Err(error) => assert!(matches!(error, Error::TooLarge(_)), "{case}: {error}"),
            }
        }
    }
}

#[test]
fn any_large_allocation_that_fails_is_an_error() {
    alone(|| FailureIsAnError.on_every_case());
}

#[test]
fn the_transforms_that_are_said_to_need_no_memory_need_none() {
    alone(|| {
        let (mut a, mut b) = (vec![1u32; 1 << 20], vec![1u32; 1 << 20]);
        for op in [Op::Xor, Op::Or, Op::And, Op::Max(1 << 10), Op::Min(4)] {
            let engine = Engine::with_options(cpu(1));
            let usage = measure(|| {
                engine.transform(op.clone(), &mut a, prime()).unwrap();
                engine.inverse_transform(op.clone(), &mut a, prime()).unwrap();
                engine.run_in_place(&Job::power(op.clone(), 3, prime()), &mut a, None).unwrap();
                engine.run_in_place(&Job::convolve(op.clone(), prime()), &mut a, Some(&mut b)).unwrap();
            });
            assert!(usage.peak <= SMALL, "{op} allocated {} bytes", usage.peak);
        }
    });
}

#[test]
fn a_call_that_keeps_its_inputs_holds_them_within_the_limit_too() {
    alone(|| {
        let job = Job::convolve(Op::Xor, Modulus::new(1_000_000_000).unwrap()).batch(1024);
        let (a, b) = (vec![3u32; 1 << 20], vec![5u32; 1 << 20]);
        for mebibytes in 13..=30 {
            let engine = Engine::with_options(cpu(1).memory(mebibytes << 20));
            let usage =
                measure(|| assert!(engine.run(&job, &[&a, &b]).unwrap().iter().all(|&it| it == 15 << 10)));
            assert!((8 << 20) + usage.peak <= (mebibytes << 20) + SMALL, "{} in {mebibytes} MiB", usage.peak);
        }
    });
}

#[test]
fn a_streamed_job_allocates_what_its_plan_says() {
    /// For reading and writing.
    const FILE_BUFFERS: u64 = 1 << 20;
    alone(|| {
        let folder = tempfile::tempdir().unwrap();
        let (input, output) = (folder.path().join("a.u32"), folder.path().join("out.u32"));
        std::fs::write(&input, vec![1; 4 << 20]).unwrap();
        let jobs = [
            (Job::transform(Op::Xor, prime()), 1, 2),
            (Job::convolve(Op::Xor, Modulus::new(1 << 32).unwrap()), 2, 3),
            (Job::transform(Op::Add(1 << 20), prime()), 1, 18),
            (Job::convolve(Op::Subset, prime()).batch(1 << 10), 2, 3),
        ];
        for (job, count, mebibytes) in jobs {
            let (engine, inputs) =
                (Engine::with_options(cpu(1).memory(mebibytes << 20)), vec![input.as_path(); count]);
            let plan = engine.plan_files(&job, &inputs).unwrap();
            let peak = measure(|| engine.run_files(&job, &inputs, Some(&output), false).unwrap()).peak;
            assert!((plan.memory()..=plan.memory() + FILE_BUFFERS).contains(&peak), "{peak} bytes: {plan}");
        }
    });
}

#[test]
fn products_of_many_lengths_share_their_tables_and_keep_their_plans() {
    alone(|| {
        let (engine, long) = (Engine::with_options(Options::new().threads(1)), vec![1u32; 1900]);
        let multiply = |len: usize| {
            assert_eq!(engine.convolve(Op::Poly, &long[..len], &[1; 100], prime()).unwrap()[99], 100)
        };
        multiply(1500);
        let one_length = measure(|| (1101..=1900).for_each(|_| multiply(1500))).total;
        let first_round = measure(|| (1101..=1900).for_each(multiply));
        let second_round = measure(|| (1101..=1900).for_each(multiply));
        // A table of 2048 twiddles for each plan would take this much alone.
        assert!(first_round.peak < 800 * 8192, "{} bytes", first_round.peak);
        assert!(
            second_round.total <= one_length * 5 / 4,
            "{} bytes against {one_length}",
            second_round.total
        );
    });
}

/// From now on the process may map only so many more bytes.
#[cfg(target_os = "linux")]
fn limit_address_space(more: u64) {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmSize:")?.split_whitespace().next());
    let rlim_cur = (kibibytes.unwrap().parse::<u64>().unwrap() << 10) + more;
    // SAFETY: the pointer is to a live `rlimit`.
    let status = unsafe {
        libc::setrlimit(libc::RLIMIT_AS, &libc::rlimit { rlim_cur, rlim_max: libc::RLIM_INFINITY })
    };
    assert_eq!(status, 0);
}

/// The program would turn an abort into an error, so this is what shows that the library has none.
#[cfg(target_os = "linux")]
#[test]
fn keys_and_matrices_under_a_limit_on_address_space_are_read_or_refused() {
    alone(|| {
        let folder = tempfile::tempdir().unwrap();
        let [dictionary, matrix] = ["a.json", "f.txt"].map(|name| folder.path().join(name));
        let items: Vec<String> = (0..300_000).map(|key| format!("{key}: 1")).collect();
        std::fs::write(&dictionary, format!("{{{}}}", items.join(","))).unwrap();
        std::fs::write(&matrix, ("0 ".repeat(1024) + "\n").repeat(1024)).unwrap();
        let read_keys = || kronvolve::io::read::<u32>(&dictionary, prime(), &Default::default()).map(drop);
        let invert = || {
            let op = kronvolve::io::parse_op(&format!("matrix:{}", matrix.display()), prime())?;
            match Engine::with_options(cpu(1)).inverse_transform(op, &mut [1u32; 1024], prime()) {
                Err(Error::Invalid(why)) if why.contains("no inverse") => Ok(()),
                other => other,
            }
        };
        for work in [&read_keys as &dyn Fn() -> kronvolve::Result<()>, &invert] {
            let finishes = |mebibytes: &u64| {
                limit_address_space(mebibytes << 20);
                let outcome = work();
                limit_address_space(1 << 40);
                assert!(matches!(outcome, Ok(()) | Err(Error::TooLarge(_))), "{outcome:?}");
                outcome.is_ok()
            };
            assert!((1..200).step_by(2).find(finishes).is_some_and(|enough| enough > 1));
        }
    });
}

#[cfg(target_os = "linux")]
#[test]
fn a_large_ntt_under_a_limit_on_address_space_is_refused() {
    alone(|| {
        let (engine, mut values) = (Engine::with_options(cpu(1)), vec![1u32; 1 << 23]);
        // Its table takes 32 MiB.
        limit_address_space(24 << 20);
        let outcome = engine.transform(Op::Add(1 << 23), &mut values, prime());
        assert!(matches!(outcome, Err(Error::TooLarge(_))), "{outcome:?}");
        assert!(values.iter().all(|&value| value == 1));
    });
}

#[test]
fn integers_that_fit_and_floats_are_transformed_and_convolved_with_no_copy() {
    fn check<N: Number + From<i8>>() {
        let (engine, none) = (Engine::with_options(cpu(1)), Modulus::NONE);
        let before: Vec<N> = (0..1 << 18).map(|index| N::from(i8::from(index == 77))).collect();
        let (mut a, mut b) = (before.clone(), before.clone());
        let usage = measure(|| {
            engine.transform(Op::Xor, &mut a, none).unwrap();
            engine.inverse_transform(Op::Xor, &mut a, none).unwrap();
            engine.run_in_place(&Job::convolve(Op::Xor, none), &mut a, Some(&mut b)).unwrap();
        });
        assert!(usage.peak <= SMALL, "{} bytes", usage.peak);
        assert!(a[0] == N::from(1) && a[1..].iter().all(|&entry| entry == N::from(0)));
    }
    alone(|| [check::<i32>, check::<i64>, check::<f32>, check::<f64>].iter().for_each(|check| check()));
}

#[test]
fn integers_of_any_size_keep_to_the_memory_limit_or_are_refused_before_any_large_allocation() {
    alone(|| {
        let (a, job) = (vec![3i32; 1 << 16], Job::power(Op::Xor, 20, Modulus::NONE));
        let mut refusals = 0;
        for limit in (2..12).map(|halves| halves << 19) {
            let (engine, mut outcome) = (Engine::with_options(cpu(1).memory(limit)), None);
            let usage = measure(|| outcome = Some(engine.run_exact(&job, &[&a])));
            let is_refused = matches!(outcome, Some(Err(Error::TooLarge(_))));
            assert!(
                usage.peak <= if is_refused { SMALL } else { limit + SMALL },
                "{} of {limit}",
                usage.peak
            );
            refusals += u32::from(is_refused);
        }
        assert!((1..10).contains(&refusals));
    });
}
