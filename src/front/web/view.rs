//! Where the run is, for the panes that follow it.

use super::is_the_program;
use super::protocol::{Binding, EditorRange, PageLine, View};
use crate::base::words::{count, thousands};
use crate::base::{Int, Name};
use crate::debugger::listing;
use crate::notation::{Charset, Text};
use crate::output::Screen;
use crate::session::Session;

const MOST_ROWS: usize = 300;
const VALUE_WIDTH: usize = 120;

pub fn of(session: &Session, screen: Screen) -> Option<View> {
    let (debugger, _) = session.debugger()?;
    let (machine, program) = (debugger.machine(), debugger.machine().program());
    let (notation, store) = (machine.notation(screen.medium()), machine.store());
    let number = |value: &Int| notation.number(value, VALUE_WIDTH).as_str().to_string();
    let (changed, mut bindings) = (session.changes(store), store.bindings());
    let left_out =
        bindings.len().checked_sub(MOST_ROWS + 1).map(|more| Text::dim(format!("… {} more", thousands(more + 1))));
    if left_out.is_some() {
        bindings.sort_by_key(|(name, _)| !changed.contains(name));
    }
    let binding = |(name, value): &(Name, Int)| {
        let was = || session.earlier_value(*name).map_or("new".to_string(), |old| format!("was {}", number(old)));
        Binding { name: name.as_str(), value: number(value), was: changed.contains(name).then(was) }
    };
    let goal = machine.goal().filter(|_| !machine.is_done());
    let in_editor = goal.map(|goal| goal.node).filter(|&node| is_the_program(program.source_of(node)));
    let (step, last) = (machine.steps() + 1, debugger.last_step());
    let beside = left_out.into_iter().chain(listing::beside_store(machine, VALUE_WIDTH, screen.medium()));
    let hidden = beside.chain(listing::hidden(machine, &[], VALUE_WIDTH, screen));
    let output = machine.output().lines_after(machine.output().len().saturating_sub(MOST_ROWS));
    let origin = match program.source() {
        source if is_the_program(source) => String::new(),
        source if source.file.is_some() => format!("{}: ", Charset::Unicode.show(&source.name)),
        _ => "from the prompt: ".into(),
    };
    Some(View {
        step,
        last_step: step.max(last.or_guess() + 1),
        is_done: machine.is_done(),
        is_at_choice: machine.is_at_choice(),
        position: origin
            + &match (goal, last.known()) {
                (None, _) => format!("done in {}", count(machine.steps(), "step")),
                (Some(goal), Some(last)) if goal.step <= last => {
                    format!("step {} of {}", thousands(goal.step), thousands(last))
                }
                (Some(goal), _) => format!("step {}", thousands(goal.step)),
            },
        prompt: session.prompt(),
        current: in_editor.map(|node| EditorRange::of(program.span(node), program.source_of(node))),
        breakpoints: session.line_breakpoints(is_the_program).map(|(line, _)| line).collect(),
        store: bindings.iter().take(MOST_ROWS).map(binding).collect(),
        hidden: hidden.map(|line| PageLine::from(&line)).collect(),
        output: output.into_iter().map(|line| Charset::Unicode.show(listing::printed_line(line).as_str())).collect(),
    })
}
