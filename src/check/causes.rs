//! One slip can show as several mistakes. This puts its cause first, or in their place.

use std::collections::{HashMap, HashSet};

use super::submission::WrittenNode;
use super::{Mistake, MistakeKind};

/// A line with one space too many is a surplus premise of its sibling, and a missing one of its conclusion. Those two
/// mistakes become one, on that line.
pub fn blame_indentation(mistakes: &mut Vec<Mistake>, nodes: &[WrittenNode]) {
    let misplaced = |mistake: &Mistake| {
        let attempt = mistake.attempt.as_ref().filter(|_| matches!(mistake.kind, MistakeKind::Premises))?;
        let mut surplus = attempt.extra.iter().map(|&place| nodes[mistake.node].premises[place]);
        Some((mistake.node, surplus.find(|&premise| nodes[premise].is_barely_indented)?))
    };
    let lines: HashMap<usize, usize> = mistakes.iter().filter_map(misplaced).collect();
    let mut explained = HashSet::new();
    for mistake in mistakes.iter().filter(|mistake| matches!(mistake.kind, MistakeKind::Premises)) {
        let siblings = nodes[mistake.node].premises.iter().filter(|premise| lines.contains_key(premise));
        explained.extend(siblings.flat_map(|&sibling| [mistake.node, sibling]));
    }
    mistakes.retain(|mistake| !explained.contains(&mistake.node) || !matches!(mistake.kind, MistakeKind::Premises));
    let blamed = lines.into_iter().filter(|(sibling, _)| explained.contains(sibling));
    mistakes.extend(blamed.map(|(_, line)| Mistake::plain(line, MistakeKind::Indentation)));
}

/// Sorts by line, except that a premise's wrong result comes before what its conclusion gets wrong by it.
pub fn sort(mistakes: &mut [Mistake], nodes: &[WrittenNode]) {
    let is_of_result = |mistake: &&Mistake| matches!(mistake.kind, MistakeKind::Result | MistakeKind::Unmet);
    let wrong_results: HashSet<usize> = mistakes.iter().filter(is_of_result).map(|mistake| mistake.node).collect();
    mistakes.sort_by_cached_key(|mistake| {
        let start = nodes[mistake.blamed_node(nodes)].span.start;
        let may_follow = matches!(mistake.kind, MistakeKind::Result | MistakeKind::Unmet | MistakeKind::Condition(..));
        let causes =
            nodes[mistake.node].premises.iter().filter(|premise| may_follow && wrong_results.contains(premise));
        causes.map(|&cause| (nodes[cause].span.start, true)).fold((start, false), Ord::max)
    });
}
