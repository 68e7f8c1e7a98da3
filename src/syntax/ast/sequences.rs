//! Comparing phrases whose sequences may be nested differently.

use super::Program;
use super::constructor::Constructor;
use super::term::Term;

impl Program {
    /// Whether two phrases are the same, if a sequence may be nested in any way that no brackets speak against.
    pub fn equal_up_to_grouping(&self, first: &Term, second: &Term) -> bool {
        let mut pending = vec![(first.clone(), second.clone())];
        while let Some((first, second)) = pending.pop() {
            if first == second {
                continue;
            }
            let (constructor, mut parts) =
                (self.constructor(&first), [&first, &second].map(|side| self.parts(side).into_vec()));
            if constructor != self.constructor(&second)
                || constructor == Constructor::Atom
                || self.numeral(&first) != self.numeral(&second)
            {
                return false;
            }
            let size = |term: &Term| self.size_of(term);
            if constructor == Constructor::Seq && size(&parts[0][0]) != size(&parts[1][0]) {
                let mut groups = Vec::new();
                parts = [&first, &second].map(|side| self.statements_of(side, &mut groups));
                if parts[0].len() != parts[1].len() || ranges_cross(groups) {
                    return false;
                }
            }
            let [left, right] = parts;
            if left.len() != right.len() {
                return false;
            }
            pending.extend(left.into_iter().zip(right));
        }
        true
    }

    /// The statements of a sequence, however it is nested. Each bracketed part adds its range to `groups`.
    fn statements_of(&self, sequence: &Term, groups: &mut Vec<(usize, usize)>) -> Vec<Term> {
        let (mut statements, mut pending) = (Vec::new(), vec![Ok(sequence.clone())]);
        while let Some(next) = pending.pop() {
            match next {
                Ok(term) if self.constructor(&term) == Constructor::Seq => {
                    pending.extend(self.is_bracketed(&term).then_some(Err(statements.len())));
                    pending.extend(self.parts(&term).into_iter().rev().map(Ok));
                }
                Ok(statement) => statements.push(statement),
                Err(start) => groups.push((start, statements.len())),
            }
        }
        statements
    }
}

fn ranges_cross(mut ranges: Vec<(usize, usize)>) -> bool {
    ranges.sort_by_key(|&(start, end)| (start, std::cmp::Reverse(end)));
    let mut open_ends: Vec<usize> = Vec::new();
    ranges.into_iter().any(|(start, end)| {
        while open_ends.pop_if(|open| *open <= start).is_some() {}
        let crosses = open_ends.last().is_some_and(|&open| open < end);
        open_ends.push(end);
        crosses
    })
}
