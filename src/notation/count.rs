//! The count on an arrow of small steps, as in `→*` and `⇒³`.

const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// How many steps an arrow stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    Exactly(u64),
    AtLeast(u64),
}

impl Count {
    /// The count of `=`, between two ways to write one configuration.
    pub const NONE: Count = Count::Exactly(0);
    pub const ONE: Count = Count::Exactly(1);

    /// Whether it may stand for several steps.
    pub fn is_multi_step(self) -> bool {
        self != Count::NONE && self != Count::ONE
    }

    /// What follows the arrow.
    pub fn raised(self) -> String {
        match self {
            Count::ONE => String::new(),
            Count::Exactly(steps) => steps.to_string().bytes().map(|digit| RAISED[usize::from(digit - b'0')]).collect(),
            Count::AtLeast(0) => "*".into(),
            Count::AtLeast(_) => "⁺".into(),
        }
    }

    /// The digit that `c` is the superscript of.
    pub fn raised_digit(c: char) -> Option<char> {
        char::from_digit(RAISED.iter().position(|&raised| raised == c)? as u32, 10)
    }
}
