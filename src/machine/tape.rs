//! The input and the output of one machine.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Output;
use crate::base::Int;

/// How far a machine has read, and what it has printed.
#[derive(Clone, Debug, Default)]
pub struct Io {
    /// The tape, which all copies of a machine share.
    tape: Arc<Mutex<Tape>>,
    /// How many integers it has read.
    pub read: usize,
    /// The last step that read one.
    pub last_read: u64,
    pub output: Output,
    /// The lines from before the run's first choice, once it has made one.
    pub common_lines: Option<usize>,
}

/// What has passed between the user and any copy of a machine.
#[derive(Debug, Default)]
pub struct Tape {
    /// The integers given so far. They are never taken back.
    pub input: Vec<Int>,
    /// How many lines the user has seen.
    pub shown: usize,
}

impl Io {
    pub fn new(input: Vec<Int>) -> Io {
        Io { tape: Arc::new(Mutex::new(Tape { input, shown: 0 })), ..Io::default() }
    }

    pub fn tape(&self) -> MutexGuard<'_, Tape> {
        self.tape.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn peek(&self, ahead: u32) -> Option<Int> {
        self.tape().input.get(self.read + ahead as usize).cloned()
    }
}
