//! How the transitions call an observer.
//!
//! The loop over the core's statements is compiled once for each observer, so that a hook that does nothing costs
//! nothing. All other transitions are slow enough to call through a trait object, and are compiled once.

use super::Execution;
use crate::base::Flow;
use crate::machine::{Application, Conclusion, Goal, Machine, Observer, Write};
use crate::syntax::{NodeId, Term};

macro_rules! hooks {
    ($(fn $hook:ident($($parameter:ident: $type:ty),*) $(-> $result:ty)?;)*) => {
        /// An [`Observer`] without its constants, so that it can be a trait object.
        pub trait Hooks {
            fn follows_writes(&self) -> bool;
            fn follows_expressions(&self) -> bool;
            $(fn $hook(&mut self, machine: &Machine, $($parameter: $type),*) $(-> $result)?;)*
        }

        impl<O: Observer> Hooks for &mut O {
            #[inline]
            fn follows_writes(&self) -> bool {
                O::FOLLOWS_WRITES
            }

            #[inline]
            fn follows_expressions(&self) -> bool {
                O::follows_expressions(self)
            }

            $(#[inline]
            fn $hook(&mut self, machine: &Machine, $($parameter: $type),*) $(-> $result)? {
                O::$hook(self, machine, $($parameter),*)
            })*
        }
    };
}

hooks! {
    fn arrived(node: NodeId) -> Flow;
    fn concluded(conclusion: &Conclusion) -> Flow;
    fn wrote(write: &Write) -> Flow;
    fn looped(first: Goal, count: u64) -> Flow;
    fn called() -> Flow;
    fn applying(goal: Goal, phrase: &Term) -> Flow;
    fn applied(goal: Goal, application: &Application) -> Flow;
    fn switched();
}

/// The execution that all observers share.
pub type SharedExecution<'a> = Execution<'a, dyn Hooks + 'a>;

/// The hooks of an execution: those of one observer, or the trait object.
pub trait Dispatch: Hooks {
    const FOLLOWS_STATEMENTS: bool;
    const IS_SHARED: bool = false;

    fn shared<'e, 'a>(execution: &'e mut Execution<'a, Self>) -> &'e mut SharedExecution<'a>
    where
        Self: 'a;
}

impl<O: Observer> Dispatch for &mut O {
    const FOLLOWS_STATEMENTS: bool = O::FOLLOWS_STATEMENTS;

    fn shared<'e, 'a>(execution: &'e mut Execution<'a, Self>) -> &'e mut SharedExecution<'a>
    where
        Self: 'a,
    {
        execution
    }
}

impl Dispatch for dyn Hooks + '_ {
    const FOLLOWS_STATEMENTS: bool = true;
    const IS_SHARED: bool = true;

    fn shared<'e, 'a>(execution: &'e mut Execution<'a, Self>) -> &'e mut SharedExecution<'a>
    where
        Self: 'a,
    {
        execution
    }
}
