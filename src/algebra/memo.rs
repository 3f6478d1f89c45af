//! Remembers what is expensive to work out about a modulus, so that planning another length costs little.

use std::cell::RefCell;
use std::collections::HashMap;
use std::hash::Hash;
use std::thread::LocalKey;

/// A full memo starts afresh.
const CAPACITY: usize = 512;

/// Each thread has its own, so there is no lock to wait for, or to inherit through a fork.
pub type Memo<K, V> = RefCell<HashMap<K, V>>;

pub fn remembered<K: Hash + Eq, V: Clone>(
    memo: &'static LocalKey<Memo<K, V>>,
    key: K,
    work_out: impl FnOnce() -> V,
) -> V {
    // A thread that is ending may have lost its memo already.
    if let Ok(Some(known)) = memo.try_with(|memo| memo.borrow().get(&key).cloned()) {
        return known;
    }
    let value = work_out();
    let _ = memo.try_with(|memo| {
        let mut memo = memo.borrow_mut();
        if memo.len() == CAPACITY {
            memo.clear();
        }
        memo.insert(key, value.clone());
    });
    value
}
