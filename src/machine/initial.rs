//! Which store a run starts from.

use std::sync::Arc;

use super::{Machine, Semantics, Store, validate, validate_store};
use crate::base::{Diagnostic, Name};
use crate::rules::StepKind;
use crate::syntax::{GivenStore, Program};

/// The sources of an initial store, in their order of precedence.
#[derive(Clone, Default)]
pub struct Initial {
    /// The store of a program that is no configuration, and so has none of its own.
    fallback: Store,
    /// The variables that outrank the fallback and a configuration's store.
    given: Store,
    /// The store that `given` is an update of.
    base: Option<Name>,
}

impl Initial {
    pub fn falling_back_on(fallback: Store) -> Initial {
        Initial { fallback, ..Initial::default() }
    }

    pub fn exactly(given: Store) -> Initial {
        Initial { given, ..Initial::default() }
    }

    pub fn given(store: &GivenStore) -> Initial {
        Initial { base: store.base, ..Initial::exactly(store.bindings.iter().cloned().collect()) }
    }

    pub fn base(&self) -> Option<Name> {
        self.base
    }

    pub fn overridden_by(&mut self, newer: &Store) {
        self.given.override_with(newer);
    }

    /// The initial store, given the one that is `written` in a configuration.
    pub fn store(&self, written: Option<&GivenStore>) -> Store {
        let mut store =
            written.map_or_else(|| self.fallback.clone(), |written| written.bindings.iter().cloned().collect());
        store.override_with(&self.given);
        store
    }

    pub fn semantics(&self, written: Option<&GivenStore>, semantics: &Semantics) -> Semantics {
        Semantics { base: self.base.or(written.map_or(semantics.base, |written| written.base)), ..semantics.clone() }
    }

    /// The machine at the first step and the warnings about its run, or why it cannot start.
    pub fn start(
        &self,
        program: Arc<Program>,
        semantics: &Semantics,
        step_kind: StepKind,
    ) -> Result<(Machine, Vec<Diagnostic>), Diagnostic> {
        let (store, semantics) =
            (self.store(program.store.as_ref()), self.semantics(program.store.as_ref(), semantics));
        validate_store(&store, &semantics)?;
        let warnings = validate(&program, &semantics, &store, step_kind)?;
        Ok((Machine::new(program, semantics, store), warnings))
    }
}
