//! A written sequence, in its author's words and names.

use std::collections::HashSet;

use super::SubmissionTypesetter;
use crate::check::CheckResult;

use crate::check::submission::WrittenNode;
use crate::notation::print::Line;
use crate::notation::{Count, Medium, Role, Text, WHOLE};
use crate::typeset::sheet::{SMALL_STEP_TEMPLATES, SequenceRow, Sheet, SheetBlock};

pub fn sheet<'a>(marked: &'a CheckResult, notes: &[Text], medium: Medium, width: usize) -> Sheet<'a> {
    let CheckResult { submission, nodes, mistakes, .. } = marked;
    let notation = submission.semantics.rules.small_steps().notation(medium);
    let blamed: HashSet<usize> = mistakes.iter().map(|mistake| mistake.node).collect();
    let blocks = |widest| {
        let typesetter = SubmissionTypesetter::new(submission, medium, widest);
        typesetter.table.begin_legend();
        let row = |(index, node): (usize, &WrittenNode)| {
            let entry = node.sequence_entry()?;
            let store = if entry.is_unknown { notation.unknown() } else { typesetter.store(*node.places.store()) };
            let states = node.places.extras().map(|(_, &state)| Text::plain(submission.source.slice(state)));
            let store = Text::joined([store].into_iter().chain(states), Role::Math, ", ");
            let names = node.rule_names(submission);
            Some(SequenceRow {
                mark: Text::of(Role::Bad, if blamed.contains(&index) { "✗ " } else { "" }),
                arrow: entry.count.map(|count| if nodes[index - 1].has_gap { Count::AtLeast(1) } else { count }),
                configuration: Line::configuration((
                    entry.has_phrase.then(|| typesetter.phrase(*node.places.subject())),
                    store,
                )),
                rules: names.map(|name| Text::of(Role::RuleName, submission.source.slice(name))).collect(),
                remark: Text::default(),
            })
        };
        let rows: Vec<SequenceRow> = nodes.iter().enumerate().filter_map(row).collect();
        (rows, typesetter.new_definitions())
    };
    let fits = |(rows, _): &(Vec<SequenceRow>, _)| {
        rows.iter().all(|row| row.configuration.text(notation).width(medium) + 8 <= width)
    };
    let (rows, legend) = Some(blocks(WHOLE)).filter(fits).unwrap_or_else(|| blocks(width.saturating_sub(14) * 2 / 3));
    let blocks = [SheetBlock::Rows(rows), SheetBlock::Legend(legend), SheetBlock::Notes(notes.to_vec())];
    Sheet { templates: SMALL_STEP_TEMPLATES, ..Sheet::of(notation, width, &submission.source.name, blocks) }
}
