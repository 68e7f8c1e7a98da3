//! Ties each call to its procedure, in this input or an earlier one, and checks the two agree.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::ast::{Call, Node, NodeId, Procedure, Program};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::words::{count, nearest, quote};
use crate::base::{Name, Source};

/// The procedures that earlier inputs defined. A later definition replaces an earlier one.
#[derive(Clone, Default)]
pub struct Library(HashMap<Name, (Arc<Program>, usize)>);

impl Library {
    pub fn adopt(&mut self, program: &Arc<Program>) {
        for (index, procedure) in program.own_procedures().enumerate() {
            self.0.insert(procedure.name, (program.clone(), index));
        }
    }

    /// Forgets what earlier readings of this file defined.
    pub fn forget(&mut self, source: &Source) {
        self.0.retain(|_, (home, _)| !home.source().is_version_of(source));
    }

    pub fn names(&self) -> impl Iterator<Item = Name> {
        self.0.keys().copied()
    }
}

impl Program {
    /// The procedures that the input itself defines.
    pub fn own_procedures(&self) -> impl Iterator<Item = &Procedure> {
        self.procedures.iter().take_while(|procedure| Arc::ptr_eq(self.source_of(procedure.body), self.source()))
    }
}

/// Which calls must have a procedure now.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Calls {
    All,
    /// The calls that the input can reach. At the prompt, mutual recursion is typed one half at a time.
    Reachable,
    /// None: those of an assertion apply functions.
    OfFunctions,
}

pub fn link(program: &mut Program, library: &Library, calls: Calls, diagnostics: &mut Diagnostics) {
    let mut indices = HashMap::new();
    for (index, procedure) in program.procedures.iter().enumerate() {
        if let Some(earlier) = indices.insert(procedure.name, index) {
            let error = Diagnostic::error(format!("procedure {} is declared twice", quote(procedure.name.as_str())));
            diagnostics
                .push(error.at(procedure.header, "again here").at(program.procedures[earlier].header, "first here"));
        }
        if let Some(name) = repeated(procedure.values.iter().chain(&procedure.variables)) {
            let error = Diagnostic::error(format!("the parameter {} is repeated", quote(name.as_str())));
            diagnostics.push(error.at(procedure.header, "each parameter needs a name of its own"));
        }
    }
    if !program.ids().any(|id| matches!(program[id], Node::Call(_))) {
        return;
    }
    let own_bodies: Vec<NodeId> = program.procedures.iter().map(|procedure| procedure.body).collect();
    let mut linker = Linker { program, library, indices, diagnostics, visited: HashSet::new() };
    linker.follow(linker.program.root, Calls::All);
    own_bodies.into_iter().for_each(|body| linker.follow(body, calls));
}

struct Linker<'a> {
    program: &'a mut Program,
    library: &'a Library,
    indices: HashMap<Name, usize>,
    diagnostics: &'a mut Diagnostics,
    visited: HashSet<NodeId>,
}

impl Linker<'_> {
    /// Links the calls in a phrase and in every procedure that it reaches.
    fn follow(&mut self, start: NodeId, calls: Calls) {
        let mut pending = vec![start];
        while let Some(root) = pending.pop() {
            if !self.visited.insert(root) {
                continue;
            }
            let call_at = |id| if let Node::Call(call) = &self.program[id] { Some((id, call.clone())) } else { None };
            for (id, call) in self.program.phrase(root).filter_map(call_at).collect::<Vec<_>>() {
                let Some(index) = self.find(call.name) else {
                    self.report_unknown(id, &call, calls);
                    continue;
                };
                self.program.bind_call(id, index);
                let procedure = &self.program.procedures[index];
                if let Some(error) = signature_mismatch(&call, procedure) {
                    let foreign = !Arc::ptr_eq(self.program.source_of(id), self.program.source());
                    // A half of a mutual recursion that is about to be redefined in its turn.
                    if !(foreign && calls == Calls::Reachable) {
                        self.diagnostics.push(self.program.point_at(id, error, "in this call"));
                    }
                }
                pending.push(procedure.body);
            }
        }
    }

    fn find(&mut self, name: Name) -> Option<usize> {
        if !self.indices.contains_key(&name) {
            let (home, index) = self.library.0.get(&name)?;
            self.indices.insert(name, self.program.procedures.len());
            self.program.import(home, &home.procedures[*index]);
        }
        self.indices.get(&name).copied()
    }

    fn report_unknown(&mut self, id: NodeId, call: &Call, calls: Calls) {
        if self.diagnostics.is_full() {
            return;
        }
        let name = call.name.as_str();
        let mut known: Vec<&str> = self.indices.keys().copied().chain(self.library.names()).map(Name::as_str).collect();
        known.sort();
        let diagnostic = match (calls, nearest(name, known)) {
            (Calls::Reachable, near) => {
                Diagnostic::warning(format!("there is no procedure {} yet", quote(name))).suggest(near)
            }
            (Calls::All | Calls::OfFunctions, near) => {
                let error = Diagnostic::error(format!("there is no procedure {}", quote(name))).suggest(near);
                if near.is_some() { error } else { error.help("declare it: `procedure p(x; y) begin S end`") }
            }
        };
        self.diagnostics.push(self.program.point_at(id, diagnostic, "called here"));
    }
}

fn signature_mismatch(call: &Call, procedure: &Procedure) -> Option<Diagnostic> {
    if (call.values.len(), call.variables.len()) != (procedure.values.len(), procedure.variables.len()) {
        let lists = |values, variables| format!("{} and {}", count(values, "value"), count(variables, "variable"));
        let wanted = lists(procedure.values.len(), procedure.variables.len());
        let given = lists(call.values.len(), call.variables.len());
        let error = Diagnostic::error(format!("{} takes {wanted}, not {given}", quote(call.name.as_str())));
        return Some(error.help(format!("it is declared as {}; `;` parts the lists", quote(procedure.signature()))));
    }
    let name = repeated(&call.variables)?;
    let error = Diagnostic::error(format!("{} is passed twice as a variable argument", quote(name.as_str())));
    Some(error.help("it would receive two results; pass a different variable for each"))
}

fn repeated<'a>(names: impl IntoIterator<Item = &'a Name>) -> Option<Name> {
    let mut seen = HashSet::new();
    names.into_iter().copied().find(|&name| !seen.insert(name))
}
