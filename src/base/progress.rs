//! How long work tells its progress, and learns that the user has interrupted it.

use std::cell::{Cell, RefCell};
use std::fmt;

use super::integer::{ArithOp, Int};
use super::name::Name;
use super::words::{count, thousands};

/// Whether work goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum Flow {
    Continue,
    /// Stop at the next goal.
    Pause,
}

impl Flow {
    #[inline(always)]
    pub fn pause_if(condition: bool) -> Flow {
        if condition { Flow::Pause } else { Flow::Continue }
    }

    #[inline(always)]
    pub fn or(self, other: Flow) -> Flow {
        Flow::pause_if(self == Flow::Pause || other == Flow::Pause)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Progress {
    Step(u64),
    Outcomes { found: usize, configurations: usize },
    Stores { tried: u64, planned: u64 },
    Files { done: usize, all: usize },
    Drawing,
    Marking,
    Waiting,
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Progress::Step(step) => write!(f, "step {}", thousands(step)),
            Progress::Outcomes { found, configurations } => {
                write!(f, "{} from {}", count(found, "outcome"), count(configurations, "configuration"))
            }
            Progress::Stores { tried, planned } => {
                write!(f, "{} of {} tried", thousands(tried), count(planned, "store"))
            }
            Progress::Files { done, all } => write!(f, "{} of {} graded", thousands(done), count(all, "file")),
            Progress::Drawing => f.write_str("drawing the tree"),
            Progress::Marking => f.write_str("marking"),
            Progress::Waiting => f.write_str("waiting for the file"),
        }
    }
}

/// What some work takes: time, counted in steps of the machine, and memory.
#[derive(Clone, Copy, Default)]
pub struct Expense {
    pub steps: u64,
    pub bytes: u64,
}

impl Expense {
    pub fn steps(steps: u64) -> Expense {
        Expense { steps, bytes: 0 }
    }

    pub fn bytes(bytes: usize) -> Expense {
        Expense { steps: 0, bytes: bytes as u64 }
    }

    /// To find the digits of an integer is about as slow as to square it four times.
    pub fn of_digits(number: &Int) -> Expense {
        Expense { steps: 4 * ArithOp::Mul.cost(number, number), bytes: 5 * number.heap_bytes() as u64 }
    }

    /// A result is never larger than its operands together.
    pub fn of_operation(op: ArithOp, left: &Int, right: &Int) -> Expense {
        Expense { steps: op.cost(left, right), bytes: (left.heap_bytes() + right.heap_bytes()) as u64 }
    }
}

impl std::ops::Add for Expense {
    type Output = Expense;

    fn add(self, other: Expense) -> Expense {
        Expense { steps: self.steps + other.steps, bytes: self.bytes + other.bytes }
    }
}

/// Long work reports here between slices, and is told whether the user has interrupted it.
pub trait Pulse {
    fn beat(&mut self, progress: Progress) -> Flow;

    /// Counts work against a budget, if there is one. Once that is spent, the work stops as if it were interrupted.
    fn spend(&mut self, _expense: Expense) -> Flow {
        Flow::Continue
    }

    /// What a run has printed. Returns whether there is anyone to see it.
    fn show_lines(&mut self, _lines: &[&str]) -> bool {
        false
    }

    /// Integers for a `read`, the first of them for this variable. `None` if nobody gives any.
    fn ask_for(&mut self, _variable: Name) -> Option<Vec<Int>> {
        None
    }
}

pub struct Interrupted;

/// For work that is known to be short, or that nobody can interrupt.
impl Pulse for () {
    fn beat(&mut self, _: Progress) -> Flow {
        Flow::Continue
    }
}

/// Interrupts after so many beats: for a look ahead that is not worth a wait.
pub struct Patience(pub u32);

impl Pulse for Patience {
    fn beat(&mut self, _: Progress) -> Flow {
        self.0 = self.0.saturating_sub(1);
        Flow::pause_if(self.0 == 0)
    }
}

/// One pulse for two kinds of work that take turns, such as a machine and its observer. An interrupt reaches both.
pub struct Shared<'a> {
    pulse: RefCell<&'a mut dyn Pulse>,
    is_interrupted: Cell<bool>,
}

impl<'a> Shared<'a> {
    pub fn new(pulse: &'a mut dyn Pulse) -> Shared<'a> {
        Shared { pulse: RefCell::new(pulse), is_interrupted: Cell::new(false) }
    }

    pub fn is_interrupted(&self) -> bool {
        self.is_interrupted.get()
    }
}

impl Pulse for &Shared<'_> {
    fn beat(&mut self, progress: Progress) -> Flow {
        self.is_interrupted.set(self.is_interrupted() || self.pulse.borrow_mut().beat(progress) == Flow::Pause);
        Flow::pause_if(self.is_interrupted())
    }

    fn spend(&mut self, expense: Expense) -> Flow {
        self.pulse.borrow_mut().spend(expense)
    }

    fn show_lines(&mut self, lines: &[&str]) -> bool {
        self.pulse.borrow_mut().show_lines(lines)
    }

    fn ask_for(&mut self, variable: Name) -> Option<Vec<Int>> {
        self.pulse.borrow_mut().ask_for(variable)
    }
}

/// For a part of some work: it reports the progress of the whole, and remembers an interrupt.
pub struct Errand<'a> {
    pulse: &'a mut dyn Pulse,
    pub progress: Progress,
    items: u64,
    is_interrupted: bool,
}

impl<'a> Errand<'a> {
    pub fn new(pulse: &'a mut dyn Pulse, progress: Progress) -> Errand<'a> {
        Errand { pulse, progress, items: 0, is_interrupted: false }
    }

    /// Asked before each of many small items.
    pub fn goes_on(&mut self) -> bool {
        self.items += 1;
        if self.items.is_multiple_of(64) {
            let _ = self.beat(self.progress);
        }
        !self.is_interrupted
    }

    /// `result`, unless an interrupt has cut the work short.
    pub fn finished<T>(&self, result: T) -> Result<T, Interrupted> {
        if self.is_interrupted { Err(Interrupted) } else { Ok(result) }
    }

    pub fn is_interrupted(&self) -> bool {
        self.is_interrupted
    }
}

impl Pulse for Errand<'_> {
    fn beat(&mut self, _: Progress) -> Flow {
        self.is_interrupted = self.is_interrupted || self.pulse.beat(self.progress) == Flow::Pause;
        Flow::pause_if(self.is_interrupted)
    }

    fn spend(&mut self, expense: Expense) -> Flow {
        self.pulse.spend(expense)
    }

    fn show_lines(&mut self, lines: &[&str]) -> bool {
        self.pulse.show_lines(lines)
    }

    fn ask_for(&mut self, variable: Name) -> Option<Vec<Int>> {
        self.pulse.ask_for(variable)
    }
}
