//! The sizes past which natsem refuses, in one place. `docs/limits.md` states them for users.

pub const MIB: usize = 1 << 20;

pub const SOURCE_BYTES: usize = 16 * MIB;
pub const NESTING: usize = 1_000;
/// Parsing a numeral takes quadratic time.
pub const NUMERAL_DIGITS: usize = 100_000;
/// One multiplication cannot be interrupted, so its size is bounded.
pub const INTEGER_BITS: u64 = 1 << 24;
pub const OPEN_CALLS: usize = 200_000;
/// The large integers in a run's store, with those that its open calls and locals hide.
pub const HELD_INTEGER_BYTES: usize = 1024 * MIB;
pub const TREE_NODES: usize = 1_000_000;
pub const TREE_BYTES: usize = 256 * MIB;
