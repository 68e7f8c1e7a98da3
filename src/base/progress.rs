//! The way in which long work reports its progress, and learns that the user has interrupted it.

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

/// What long work is doing, as its progress line says it.
#[derive(Clone, Copy, Debug)]
pub enum Activity {
    Step(u64),
    Outcomes { found: usize, configurations: usize },
    Stores { tried: u64, planned: u64 },
    Files { done: usize, all: usize },
    Drawing,
    Marking,
    Waiting,
}

impl fmt::Display for Activity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Activity::Step(step) => write!(f, "step {}", thousands(step)),
            Activity::Outcomes { found, configurations } => {
                write!(f, "{} from {}", count(found, "outcome"), count(configurations, "configuration"))
            }
            Activity::Stores { tried, planned } => {
                write!(f, "{} of {} tried", thousands(tried), count(planned, "store"))
            }
            Activity::Files { done, all } => write!(f, "{} of {} graded", thousands(done), count(all, "file")),
            Activity::Drawing => f.write_str("drawing the tree"),
            Activity::Marking => f.write_str("marking"),
            Activity::Waiting => f.write_str("waiting for the file"),
        }
    }
}

/// What some work takes: time, counted in steps of the machine, and memory.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub steps: u64,
    pub bytes: u64,
}

impl Cost {
    pub fn steps(steps: u64) -> Cost {
        Cost { steps, bytes: 0 }
    }

    pub fn bytes(bytes: usize) -> Cost {
        Cost { steps: 0, bytes: bytes as u64 }
    }

    /// The cost of finding an integer's digits, which is about that of squaring it four times.
    pub fn of_digits(number: &Int) -> Cost {
        Cost { steps: 4 * ArithOp::Mul.cost(number, number), bytes: 5 * number.heap_bytes() as u64 }
    }

    /// The cost of an operation. Its result is never larger than its operands together.
    pub fn of_operation(op: ArithOp, left: &Int, right: &Int) -> Cost {
        Cost { steps: op.cost(left, right), bytes: (left.heap_bytes() + right.heap_bytes()) as u64 }
    }
}

impl std::ops::Add for Cost {
    type Output = Cost;

    fn add(self, other: Cost) -> Cost {
        Cost { steps: self.steps + other.steps, bytes: self.bytes + other.bytes }
    }
}

/// What long work reports to between slices, and asks whether the user has interrupted it.
pub trait Progress {
    fn poll(&mut self, activity: Activity) -> Flow;

    /// Counts work against a budget, if there is one. Once that is spent, the work stops as if it were interrupted.
    fn spend(&mut self, _cost: Cost) -> Flow {
        Flow::Continue
    }

    /// What a run has printed. Returns whether there is anyone to see it.
    fn show_lines(&mut self, _lines: &[&str]) -> bool {
        false
    }

    /// Asks for the integers of a `read`, the first of them for this variable. `None` if nobody gives any.
    fn ask_for(&mut self, _variable: Name) -> Option<Vec<Int>> {
        None
    }
}

pub struct Interrupted;

/// No report, for work that is known to be short or that nobody can interrupt.
impl Progress for () {
    fn poll(&mut self, _: Activity) -> Flow {
        Flow::Continue
    }
}

/// A progress that interrupts after so many polls, for a look ahead that is not worth a wait.
pub struct Fuel(pub u32);

impl Progress for Fuel {
    fn poll(&mut self, _: Activity) -> Flow {
        self.0 = self.0.saturating_sub(1);
        Flow::pause_if(self.0 == 0)
    }
}

/// One progress for two kinds of work that alternate, such as a machine and its observer. An interrupt reaches both.
pub struct SharedProgress<'a> {
    progress: RefCell<&'a mut dyn Progress>,
    is_interrupted: Cell<bool>,
}

impl<'a> SharedProgress<'a> {
    pub fn new(progress: &'a mut dyn Progress) -> SharedProgress<'a> {
        SharedProgress { progress: RefCell::new(progress), is_interrupted: Cell::new(false) }
    }

    pub fn is_interrupted(&self) -> bool {
        self.is_interrupted.get()
    }
}

impl Progress for &SharedProgress<'_> {
    fn poll(&mut self, activity: Activity) -> Flow {
        self.is_interrupted.set(self.is_interrupted() || self.progress.borrow_mut().poll(activity) == Flow::Pause);
        Flow::pause_if(self.is_interrupted())
    }

    fn spend(&mut self, cost: Cost) -> Flow {
        self.progress.borrow_mut().spend(cost)
    }

    fn show_lines(&mut self, lines: &[&str]) -> bool {
        self.progress.borrow_mut().show_lines(lines)
    }

    fn ask_for(&mut self, variable: Name) -> Option<Vec<Int>> {
        self.progress.borrow_mut().ask_for(variable)
    }
}

/// A part of some work, which reports the activity of the whole and remembers an interrupt.
pub struct Subtask<'a> {
    progress: &'a mut dyn Progress,
    pub activity: Activity,
    items: u64,
    is_interrupted: bool,
}

impl<'a> Subtask<'a> {
    pub fn new(progress: &'a mut dyn Progress, activity: Activity) -> Subtask<'a> {
        Subtask { progress, activity, items: 0, is_interrupted: false }
    }

    /// Whether to go on with the next of many small items.
    pub fn goes_on(&mut self) -> bool {
        self.items += 1;
        if self.items.is_multiple_of(64) {
            let _ = self.poll(self.activity);
        }
        !self.is_interrupted
    }

    /// The `result`, unless an interrupt has cut the work short.
    pub fn finished<T>(&self, result: T) -> Result<T, Interrupted> {
        if self.is_interrupted { Err(Interrupted) } else { Ok(result) }
    }

    pub fn is_interrupted(&self) -> bool {
        self.is_interrupted
    }
}

impl Progress for Subtask<'_> {
    fn poll(&mut self, _: Activity) -> Flow {
        self.is_interrupted = self.is_interrupted || self.progress.poll(self.activity) == Flow::Pause;
        Flow::pause_if(self.is_interrupted)
    }

    fn spend(&mut self, cost: Cost) -> Flow {
        self.progress.spend(cost)
    }

    fn show_lines(&mut self, lines: &[&str]) -> bool {
        self.progress.show_lines(lines)
    }

    fn ask_for(&mut self, variable: Name) -> Option<Vec<Int>> {
        self.progress.ask_for(variable)
    }
}
