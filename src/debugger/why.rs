//! Where a variable's value came from.

use super::timeline::{ReplayEnd, Timeline};
use crate::base::{Activity, Flow, Int, Interrupted, Name, Progress};
use crate::machine::{Goal, Machine, Observer, Write, Writer};
use crate::syntax::{Constructor, Node, NodeId, Term};

/// What gave a variable its value.
pub enum ValueOrigin {
    /// It has had this value, or none, since the run began.
    Start,
    /// It is a procedure's own variable and was never set.
    ZeroStore {
        call: u64,
    },
    Edit {
        step: u64,
        text: String,
    },
    Written(WriteRecord),
}

/// The last write to a variable.
pub struct WriteRecord {
    pub goal: Goal,
    pub phrase: Term,
    pub writer: Writer,
    /// The variables that the write depends on, as they were read. `None` for one read as 0.
    pub read: Vec<(Name, Option<Int>)>,
    /// The parameter that carried the result of a call, and the step that last set that parameter.
    pub inside: Option<(Name, Goal)>,
}

/// Finds the last write to a variable. Locals and calls make several of one name, which `owner` tells apart.
struct LastWrite {
    name: Name,
    owner: u64,
    found: Option<(u64, Goal, Writer)>,
}

impl Observer for LastWrite {
    const FOLLOWS_WRITES: bool = true;

    #[inline(always)]
    fn wrote(&mut self, machine: &Machine, write: &Write) -> Flow {
        if write.name == self.name && write.writer != Writer::Restore && machine.owner_of(self.name) == self.owner {
            self.found = Some((machine.steps(), write.goal, write.writer));
        }
        Flow::Continue
    }
}

pub fn why(timeline: &Timeline, name: Name, progress: &mut dyn Progress) -> Result<ValueOrigin, Interrupted> {
    let (now, owner) = (timeline.now().steps(), timeline.now().owner_of(name));
    let edit = timeline.edits().iter().rfind(|edit| edit.position <= now && edit.changed.contains(&(name, owner)));
    let edited_at = edit.map(|edit| edit.position);
    let write = last_write(timeline, name, owner, edited_at.unwrap_or(owner.saturating_sub(1)), now, progress)?;
    let Some((position, goal, writer)) = write.filter(|&(position, ..)| Some(position) > edited_at) else {
        return Ok(match edit {
            Some(edit) => ValueOrigin::Edit { step: edit.position + 1, text: edit.text.clone() },
            None if owner > 0 => ValueOrigin::ZeroStore { call: owner },
            None => ValueOrigin::Start,
        });
    };
    let mut inside = None;
    let program = timeline.now().program();
    if let (Writer::Return, Node::Call(call)) = (writer, &program[goal.node])
        && let Some(&(parameter, _)) = call.link.variables.iter().find(|&&(_, argument)| argument == name)
    {
        let write = last_write(timeline, parameter, goal.step, goal.step - 1, position, progress)?;
        inside = write.filter(|&(.., writer)| writer != Writer::Parameter).map(|(_, goal, _)| (parameter, goal));
    }
    let machine = timeline.machine_at(goal.step - 1);
    let read = values_read(timeline, &machine, goal, name, writer);
    Ok(ValueOrigin::Written(WriteRecord { goal, phrase: machine.phrase_at(goal.node), writer, read, inside }))
}

/// Searches backwards from `latest`, one stretch between checkpoints at a time.
fn last_write(
    timeline: &Timeline,
    name: Name,
    owner: u64,
    earliest: u64,
    mut latest: u64,
    progress: &mut dyn Progress,
) -> Result<Option<(u64, Goal, Writer)>, Interrupted> {
    let mut observer = LastWrite { name, owner, found: None };
    for checkpoint in timeline.checkpoints(latest).iter().rev() {
        let stretch = timeline.replay(&mut checkpoint.clone(), latest, &mut observer, progress);
        if stretch == ReplayEnd::Interrupt || progress.poll(Activity::Step(latest)) == Flow::Pause {
            return Err(Interrupted);
        }
        latest = checkpoint.steps();
        if observer.found.is_some() || latest <= earliest {
            break;
        }
    }
    Ok(observer.found)
}

/// The variables that a write to `name` has read. `machine` is at `goal`.
fn values_read(
    timeline: &Timeline,
    machine: &Machine,
    goal: Goal,
    name: Name,
    writer: Writer,
) -> Vec<(Name, Option<Int>)> {
    const MOST: usize = 12;
    let (program, phrase) = (machine.program(), machine.phrase_at(goal.node));
    let mut read = Vec::new();
    if let Term::App(app) = &phrase {
        let assigned = app.parts.last().filter(|_| app.constructor == Constructor::Assign);
        for variable in assigned.into_iter().flat_map(|value| program.variables_in(value)).take(MOST) {
            let entry = (variable, machine.store().get(variable).cloned());
            read.extend((!read.contains(&entry)).then_some(entry));
        }
        return read;
    }
    let (expressions, variables): (&[NodeId], &[Name]) = match &program[goal.node] {
        Node::Assign(_, value) | Node::Local { initial: value, .. } => (std::slice::from_ref(value), &[]),
        Node::Call(call) => (&call.values, &call.variables),
        _ => (&[], &[]),
    };
    // A parameter depends on its own argument alone.
    let only = match &program[goal.node] {
        Node::Call(call) if writer == Writer::Parameter => {
            let procedure = &program.procedures[call.link.procedure];
            procedure.values.iter().chain(&procedure.variables).position(|&parameter| parameter == name)
        }
        _ => None,
    };
    // Arithmetic never short-circuits, so its nodes are its steps, and an edit may fall between any two.
    let mut position = goal.step - 1;
    let mut note = |argument: usize, variable: Name, position: u64| {
        let edit = timeline.edits().iter().rfind(|edit| (goal.step..=position).contains(&edit.position));
        let entry = (variable, edit.map_or(machine.store(), |edit| &edit.store).get(variable).cloned());
        if only.is_none_or(|only| only == argument) && read.len() < MOST && !read.contains(&entry) {
            read.push(entry);
        }
    };
    for (argument, &expression) in expressions.iter().enumerate() {
        for id in program.phrase(expression) {
            position += u64::from(machine.rules().options.derives_expressions);
            if let Node::Var(variable) = program[id] {
                note(argument, variable, position);
            }
        }
    }
    for (index, &variable) in variables.iter().enumerate() {
        note(expressions.len() + index, variable, position);
    }
    read
}
