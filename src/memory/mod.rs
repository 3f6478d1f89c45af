//! Host memory: large buffers, scratch, and how much more the machine can give.

mod allocate;
mod available;
mod bytes;
mod pool;
mod region;

pub use allocate::{AlignedWords, HUGE_PADDING, LINE_WORDS, collected, with_room, zeroed};
pub use available::{SURELY_AVAILABLE, available};
pub use bytes::Bytes;
pub use pool::{Pool, Spare};
pub use region::Region;
