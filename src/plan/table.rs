//! Constants that steps read: roots, matrices and orders.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use crate::progress::Meter;
use crate::{Result, memory};

type Fill = Box<dyn Fn(&mut [u32], &Meter) -> Result<()> + Send + Sync>;

/// Planning knows only a table's length, so a plan that is refused has allocated nothing large.
pub struct Table {
    id: u64,
    len: u64,
    fill: Fill,
    words: OnceLock<Vec<u32>>,
    /// Lets jobs that start together wait for one copy.
    making: Mutex<()>,
}

impl Table {
    /// `fill` is given `len` zeros, and allocates nothing large.
    pub fn new(
        len: u64,
        fill: impl Fn(&mut [u32], &Meter) -> Result<()> + Send + Sync + 'static,
    ) -> Arc<Self> {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let id = NEXT.fetch_add(1, Relaxed);
        Arc::new(Self { id, len, fill: Box::new(fill), words: OnceLock::new(), making: Mutex::new(()) })
    }

    #[cfg(all(test, feature = "gpu"))]
    pub fn of(words: Vec<u32>) -> Arc<Self> {
        let table = Self::new(words.len() as u64, |_, _| unreachable!("it is made already"));
        table.words.get_or_init(|| words);
        table
    }

    /// A number that no other table has.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// In words.
    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn bytes(&self) -> u64 {
        4 * self.len
    }

    pub fn is_made(&self) -> bool {
        self.words.get().is_some()
    }

    /// Computes the words, unless that has been done.
    pub fn make(&self, meter: &Meter) -> Result<()> {
        if self.is_made() {
            return Ok(());
        }
        // A callback may run a job that needs this very table, so no lock can be held while one may be called.
        let _alone = (!meter.is_followed()).then(|| crate::lock(&self.making));
        if !self.is_made() {
            let mut words = memory::zeroed(self.len as usize)?;
            (self.fill)(&mut words, meter)?;
            self.words.get_or_init(|| words);
        }
        Ok(())
    }

    pub fn words(&self) -> &[u32] {
        self.words.get().expect("a plan's tables are made before it runs")
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Table {} of {} words", self.id, self.len)
    }
}

/// Some tables, each once.
pub fn distinct<'a>(tables: impl IntoIterator<Item = &'a Arc<Table>>) -> Vec<Arc<Table>> {
    let mut tables: Vec<&Arc<Table>> = tables.into_iter().collect();
    tables.sort_unstable_by_key(|table| table.id);
    tables.dedup_by_key(|table| table.id);
    tables.into_iter().cloned().collect()
}

pub fn bytes(tables: &[Arc<Table>]) -> u64 {
    tables.iter().map(|table| table.bytes()).sum()
}
