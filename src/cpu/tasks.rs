//! The one way in which [`Words`](super::words::Words) reach other threads.

use rayon::prelude::*;

struct Trusted<T>(T);

// SAFETY: only the functions below make one, and their callers vouch for it.
unsafe impl<T> Sync for Trusted<T> {}

impl<T: Copy> Trusted<T> {
    fn get(&self) -> T {
        self.0
    }
}

/// Runs tasks `0..count` on the current rayon pool, at least `together` of them in each job.
///
/// # Safety
///
/// No task may read or write a word that another writes. Apart from words, all that `task` captures must be `Sync`.
pub unsafe fn spread(count: usize, together: usize, task: &dyn Fn(usize)) {
    let task = Trusted(task);
    (0..count).into_par_iter().with_min_len(together).for_each(|index| task.get()(index));
}

/// Runs two tasks on the current rayon pool.
///
/// # Safety
///
/// As for [`spread`].
pub unsafe fn join(first: &dyn Fn(), second: &dyn Fn()) {
    let (first, second) = (Trusted(first), Trusted(second));
    rayon::join(|| first.get()(), || second.get()());
}
