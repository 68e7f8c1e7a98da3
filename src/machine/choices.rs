//! The branch that each choice of a run takes. With these, the machine is deterministic.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

/// One side of a choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Branch {
    Left,
    Right,
}

/// The branches of a run. Choices are counted from 0 in the order a run meets them. Any that is not listed goes left.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Choices {
    rights: BTreeSet<u64>,
    listed: u64,
    /// Whether the machine waits at a choice that is not listed.
    is_asking: bool,
}

impl Choices {
    pub const ALL_LEFT: &Choices = &Choices { rights: BTreeSet::new(), listed: 0, is_asking: false };

    /// The choices that make a machine wait at the one with this ordinal, which is its next.
    pub fn asking_from(ordinal: u64) -> Choices {
        Choices { listed: ordinal, ..Choices::default() }.asking()
    }

    pub fn asking(self) -> Choices {
        Choices { is_asking: true, ..self }
    }

    pub(super) fn answer(&self, ordinal: u64) -> Option<Branch> {
        (!self.is_asking || ordinal < self.listed).then(|| self.branch(ordinal))
    }

    pub fn branch(&self, ordinal: u64) -> Branch {
        if self.rights.contains(&ordinal) { Branch::Right } else { Branch::Left }
    }

    /// Settles one choice, and forgets the later ones.
    pub fn decide(&mut self, ordinal: u64, branch: Branch) {
        self.forget_from(ordinal);
        self.listed = ordinal + 1;
        if branch == Branch::Right {
            self.rights.insert(ordinal);
        }
    }

    pub fn forget_from(&mut self, ordinal: u64) {
        while self.rights.last().is_some_and(|&last| last >= ordinal) {
            self.rights.pop_last();
        }
        self.listed = self.listed.min(ordinal);
    }

    pub fn len(&self) -> u64 {
        self.listed
    }

    pub fn all_left(&self) -> bool {
        self.rights.is_empty()
    }
}

impl FromIterator<Branch> for Choices {
    fn from_iter<I: IntoIterator<Item = Branch>>(branches: I) -> Choices {
        let mut choices = Choices::default();
        branches.into_iter().for_each(|branch| choices.decide(choices.listed, branch));
        choices
    }
}

/// One digit for each choice: `1` for left, `2` for right.
impl fmt::Display for Choices {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (0..self.listed).try_for_each(|ordinal| f.write_str(if self.rights.contains(&ordinal) { "2" } else { "1" }))
    }
}

impl FromStr for Choices {
    type Err = String;

    fn from_str(text: &str) -> Result<Choices, String> {
        let branch = |digit| match digit {
            '1' => Ok(Branch::Left),
            '2' => Ok(Branch::Right),
            _ => Err("write 1 for a left branch and 2 for a right one, as in `2` or `1121`".to_string()),
        };
        text.chars().filter(|&c| c != ',' && !c.is_whitespace()).map(branch).collect()
    }
}
