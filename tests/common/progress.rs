//! What the progress callback promises, on either device.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use kronvolve::internals::reference::Case;
use kronvolve::{Engine, Error, Options, Result};

/// Progress rises to 1, a job stops when it is asked to at the start or half way, and the engine works after.
pub fn assert_reports_and_cancels(options: Options, case: &Case, run: impl Fn(&Engine) -> Result<Vec<u64>>) {
    let (reports, stop_at) = (Arc::new(Mutex::new(Vec::new())), Arc::new(AtomicUsize::new(usize::MAX)));
    let engine = Engine::with_options(options.on_progress({
        let (reports, stop_at) = (reports.clone(), stop_at.clone());
        move |fraction| {
            let mut reports = reports.lock().unwrap();
            reports.push(fraction);
            let stop = reports.len() > stop_at.load(Ordering::Relaxed);
            if stop { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        }
    }));
    let attempt = |stop: usize| {
        stop_at.store(stop, Ordering::Relaxed);
        (run(&engine), std::mem::take(&mut *reports.lock().unwrap()))
    };
    let expected = case.expected();

    let (found, mut all) = attempt(usize::MAX);
    assert_eq!(case.difference(&found, expected.as_deref()), None, "{case}");
    assert!(
        all.len() >= 3 && all[0] >= 0.0 && all.is_sorted() && all.last() == Some(&1.0),
        "{case}: {all:?}"
    );
    // A slow run repeats some reports, and the next may not.
    all.dedup();
    for stop in [0, all.len() / 2 - 1] {
        let (found, seen) = attempt(stop);
        assert!(matches!(found, Err(Error::Cancelled)), "{case} was not cancelled at report {stop}");
        assert!(seen.last() < Some(&1.0), "{case} ran to its end");
    }
    assert_eq!(
        case.difference(&attempt(usize::MAX).0, expected.as_deref()),
        None,
        "{case}, after cancelling"
    );
}
