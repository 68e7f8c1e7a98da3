//! Judgments as courses write them: how they are parsed, and how they are printed.

mod count;
pub mod course;
mod ending;
mod input;
mod judgment;
pub mod parse;
pub mod print;
mod rule_id;
mod signature;
mod value;

pub use course::{Course, FinalForm, JudgmentNotation, TemplateKey, TemplatePiece};
pub use judgment::{FormId, Judgment, Mode, Object, Position, PositionSort};
pub use print::medium::{Charset, Medium, is_unprintable};
pub use print::phrase::Printer;
pub use print::text::{Role, Text};
pub use print::{Notation, WHOLE};
pub use rule_id::{RuleId, bare};
pub use signature::{Component, ComponentKind, ComponentValues, Extra, Extras, Signature};
pub use value::{ConditionPlace, SideCondition, Value};

pub use count::Count;
pub use ending::Ending;
pub use input::{
    configuration_in, entry_shape, parse_entry, parse_location, parse_program, parse_store, store_in_entry,
};
pub use parse::{canonical, is_judgment_symbol};
