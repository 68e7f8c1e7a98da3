//! Judgments as courses write them: how they are parsed, and how they are printed.

pub mod course;
mod judgment;
pub mod print;
mod rule_id;
mod value;

pub use course::{Course, Stencil, TemplateKey};
pub use judgment::{FormId, Judgment, Mode, Object, Position, PositionSort};
pub use print::medium::{Charset, Medium, is_unprintable};
pub use print::phrase::Printer;
pub use print::text::{Role, Text};
pub use print::{Notation, WHOLE};
pub use rule_id::{RuleId, bare};
pub use value::{ConditionPlace, SideCondition, Value};

pub use crate::syntax::transition::Count;
pub use crate::syntax::{
    is_judgment_symbol, outline as entry_shape, parse_entry, parse_program, parse_store, store_in_entry,
};
