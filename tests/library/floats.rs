//! Jobs on `f32` and `f64`.

use kronvolve::internals::reference::plain_catalogue;
use kronvolve::{Engine, Error, Job, Matrix, Modulus, Op};

use crate::common::floats::assert_error_bounds;
use crate::common::set_floats::assert_error_bounds_over_subsets;
use crate::common::{assert_agree, op, prime};
use crate::{Cpu, engine, options};

const NONE: Modulus = Modulus::NONE;

#[test]
fn every_kind_of_job_agrees_without_a_modulus_alone_and_in_batches() {
    let batches =
        plain_catalogue(6).into_iter().flat_map(|case| [case.clone().batch(19, 1), case.batch(3, 3)]);
    assert_agree(&Cpu::every_level(&[1]), [7, 14].into_iter().flat_map(plain_catalogue).chain(batches));
}

#[test]
fn results_are_within_the_documented_bound_of_exact_fractions() {
    for cpu in Cpu::every_level(&[1]) {
        assert_error_bounds::<f32>(&cpu.engine);
        assert_error_bounds::<f64>(&cpu.engine);
        assert_error_bounds_over_subsets::<f32>(&cpu.engine);
        assert_error_bounds_over_subsets::<f64>(&cpu.engine);
    }
}

#[test]
fn an_inverse_gives_fractions_and_an_overflow_is_infinite() {
    let mut table = [1.0, 0.0, 1.0, 0.0, 0.0, 1.0, 1.0, 0.0];
    engine().inverse_transform(Op::Xor, &mut table, NONE).unwrap();
    assert_eq!(table, [0.5, 0.25, 0.0, -0.25, 0.0, 0.25, 0.0, 0.25]);

    let mut spectrum = [-0.5f32, 5.0];
    let matrix = Op::Matrix(Matrix::from_floats(2, [0.5, -0.5, 1.0, 1.0]).unwrap());
    engine().inverse_transform(matrix, &mut spectrum, NONE).unwrap();
    assert_eq!(spectrum, [2.0, 3.0]);

    let mut large = [f32::MAX; 2];
    engine().transform(Op::Xor, &mut large, NONE).unwrap();
    assert_eq!(large, [f32::INFINITY, 0.0]);
}

#[test]
fn series_take_fractions_and_any_constant_term_that_has_an_inverse() {
    let run = |job: Job, a: [f64; 4]| engine().run(&job, &[&a]);
    assert_eq!(run(Job::log(NONE), [1.0, 0.5, 0.25, 0.3]).unwrap(), [0.0, 0.5, 0.25, 0.3 - 0.125]);
    assert_eq!(run(Job::inverse(NONE), [0.5, 1.0, 2.0, 3.0]).unwrap(), [2.0, -4.0, -8.0, 20.0]);
    assert_eq!(
        run(Job::compose_floats(&[0.5, 0.0, 0.25]), [1.0, 1.0, 2.0, 3.0]).unwrap(),
        [0.75, 0.5, 1.0, 2.5]
    );
    assert_eq!(run(Job::compose_integers([7, 0, 1]), [0.0, 0.5, 3.0, 4.0]).unwrap(), [7.0, 0.0, 0.0, 3.0]);
    for (job, constant) in [(Job::exp(NONE), 0.5), (Job::log(NONE), 0.5), (Job::inverse(NONE), 0.0)] {
        assert!(matches!(run(job, [constant, 1.0, 1.0, 1.0]), Err(Error::Invalid(_))));
    }
}

#[test]
fn other_jobs_point_to_integers_and_other_matrices_are_refused() {
    let refusal = |job: Job| match engine()
        .run(&job, &vec![&[0.0, 1.0][..]; 1 + usize::from(job.to_string().contains("convolve"))])
    {
        Err(Error::Invalid(message)) => message,
        other => panic!("{job}: {other:?}"),
    };
    let products = ["poly", "add:3", "xor,add:4"].map(|name| Job::convolve(op(name), NONE));
    let others = [Job::power(Op::Poly, 2, NONE), Job::subset_sums(Op::Xor, NONE)];
    assert!(products.into_iter().chain(others).all(|job| refusal(job).contains("exact integers")));
    assert!(refusal(Job::transform(Op::Xor, prime())).contains("u32 or u64"));

    let singular = Op::Matrix(Matrix::from_floats(2, [0.1, 0.2, 0.3, 0.6]).unwrap());
    assert!(refusal(Job::inverse_transform(singular.clone(), NONE)).contains("no inverse"));
    assert!(engine().transform(singular.clone(), &mut [1u32, 2], prime()).is_err());
    assert!(engine().transform(singular, &mut [1i32, 2], NONE).is_err());
    assert!(Matrix::from_floats(2, [1.0, f64::NAN, 0.0, 1.0]).is_err());
}

#[test]
fn floats_stream_through_the_disk_and_run_prepared() {
    let folder = tempfile::tempdir().unwrap();
    let [input, output] = ["a.f32", "out.f64"].map(|name| folder.path().join(name));
    // A single impulse has the spectrum of its row of the matrix.
    let (len, place) = (1usize << 16, 0x9a31);
    let impulse: Vec<f32> = (0..len).map(|index| if index == place { 0.375 } else { 0.0 }).collect();
    let spectrum: Vec<f64> =
        (0..len).map(|index| [0.375, -0.375][(index & place).count_ones() as usize % 2]).collect();
    std::fs::write(&input, bytemuck::cast_slice(&impulse)).unwrap();

    let (small, job) = (Engine::with_options(options().memory(64 << 10)), Job::transform(Op::Xor, NONE));
    assert!(small.plan_files_as::<f32>(&job, &[&input]).unwrap().disk_passes() > 1);
    for run in [Engine::run_files_as::<f32>, Engine::run_files_as::<f64>] {
        run(&small, &job, &[&input], Some(&output)).unwrap();
        assert!(std::fs::read(&output).unwrap() == bytemuck::cast_slice::<f64, u8>(&spectrum));
        std::fs::remove_file(&output).unwrap();
    }

    let mut found = vec![0.0f32; len];
    engine().prepare(&job, &[len as u64]).unwrap().run_into(&[&impulse], &mut found).unwrap();
    assert!(found.into_iter().map(f64::from).eq(spectrum));
}
