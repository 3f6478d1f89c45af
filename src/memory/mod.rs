//! Host memory: large buffers, scratch, and how much more the machine can give.

mod allocate;
mod available;
mod bytes;
mod pool;
mod region;

pub use allocate::{
    AlignedWords, HUGE_PADDING, LINE_WORDS, allocation_is_recoverable, collected, has_headroom, push,
    reserve, with_room, zeroed,
};
pub use available::{SURELY_AVAILABLE, available, room_under_ulimits};
pub use bytes::Bytes;
pub use pool::{Pool, Spare};
pub use region::Region;
