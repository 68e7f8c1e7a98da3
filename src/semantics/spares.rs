//! The stores of finished calls, kept for the next ones. Making and dropping a map costs more than the rest of a call.

use super::Store;
use crate::syntax::Procedure;

/// For each procedure, stores in which only its parameters are set.
#[derive(Default)]
#[expect(clippy::vec_box, reason = "the boxes are what is reused")]
pub struct Spares(Vec<Vec<Box<Store>>>);

impl Spares {
    const MOST_STORES: usize = 64;
    const MOST_VARIABLES: usize = 16;

    /// A store in which at most the parameters of procedure number `index` are set.
    #[inline]
    pub fn take(&mut self, index: usize) -> Box<Store> {
        self.0.get_mut(index).and_then(Vec::pop).unwrap_or_default()
    }

    #[inline(always)]
    pub fn keep(&mut self, index: usize, procedure: &Procedure, mut store: Box<Store>) {
        let parameters = procedure.values.len() + procedure.variables.len();
        if store.len() > parameters && procedure.temporaries.len() <= Self::MOST_VARIABLES {
            procedure.temporaries.iter().for_each(|&name| drop(store.unset(name)));
        }
        match self.0.get_mut(index) {
            // Anything else in it comes from an edit, or from a procedure with too many variables.
            Some(_) if store.len() > parameters || store.integer_bytes() > 0 => {}
            Some(spares) if spares.len() < Self::MOST_STORES => spares.push(store),
            Some(_) => {}
            None => self.0.resize_with(index + 1, Vec::new),
        }
    }
}
