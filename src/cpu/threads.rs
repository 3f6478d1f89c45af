//! Which threads a job runs on.

use std::cell::Cell;
use std::sync::OnceLock;

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::fork::{self, PerProcess};
use crate::memory;

thread_local! {
    /// The jobs on this thread's stack that have handed work to other threads.
    static SHARING: Cell<u32> = const { Cell::new(0) };
}

/// With only one, a long job that a waiting worker took up would leave the other cores idle.
const MOST_SHARING: u32 = 2;

/// The bytes of address space that a thread may take as it starts: its stack, and the 128 MiB that glibc reserves
/// in order to keep half of it as the thread's heap.
const THREAD_ADDRESS_SPACE: u64 = 132 << 20;

pub struct Threads {
    pub count: usize,
    /// Whether the caller chose the count, so that a larger pool of the caller's won't do.
    is_limit: bool,
    /// `None` if the system would not start the threads, which leaves the caller's own.
    own_pool: PerProcess<OnceLock<Option<ThreadPool>>>,
}

impl Threads {
    pub fn new(count: usize, is_limit: bool) -> Self {
        fork::watch();
        Self { count, is_limit, own_pool: PerProcess::new() }
    }

    /// Calls `work` with the threads that it may use. If they are several, it is on a worker of their pool.
    pub fn run(&self, work: impl FnOnce(usize) + Send) {
        let on_worker = rayon::current_thread_index().is_some();
        if on_worker && fork::came_through_a_fork() {
            // Its pool has no other workers here, and waiting would run the tasks that the parent had queued.
            return work(1);
        }
        if on_worker && !(self.is_limit && rayon::current_num_threads() > self.count) {
            return share(self.count, work);
        }
        let start = || start_pool(self.count);
        let Some(pool) = self.own_pool.get_or_init(OnceLock::new).get_or_init(start) else { return work(1) };
        share(self.count, |count| if count > 1 { pool.install(|| share(count, work)) } else { work(1) });
    }
}

/// A thread that starts but cannot finish setting itself up aborts the process. So under a limit on address space, the
/// pool has only as many threads as surely fit.
fn start_pool(count: usize) -> Option<ThreadPool> {
    let most = memory::room_under_ulimits().map_or(u64::MAX, |room| room / THREAD_ADDRESS_SPACE);
    let count = most.min(count as u64) as usize;
    (count > 1).then(|| ThreadPoolBuilder::new().num_threads(count).build().ok())?
}

/// A rayon worker that waits takes up other work, which may be another job. The third on a stack gets no further
/// threads, so it never waits, and no stack holds a fourth however many are queued.
fn share(count: usize, work: impl FnOnce(usize)) {
    struct Leave;

    impl Drop for Leave {
        fn drop(&mut self) {
            SHARING.set(SHARING.get() - 1);
        }
    }

    if SHARING.get() == MOST_SHARING {
        return work(1);
    }
    SHARING.set(SHARING.get() + 1);
    let _leave = Leave;
    work(count);
}
