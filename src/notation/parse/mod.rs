//! The one grammar for notation. Rule files, derivations, goals and the prompt all use it.
//!
//! ```text
//! judgment      = ( configuration arrow result | store "=[" phrase "]=>" result | a course's template ) justification
//! configuration = "⟨" phrase "," store "⟩" | "⟨" store "," phrase "⟩"        also with ( ) and < >
//!               | store "⊢" phrase | phrase "/" store | phrase "," store
//! arrow         = ( "→" | "⇒" | "⇓" | … ) [ tag ] [ count ]
//! result        = store | formula | "⟨" result "⟩" | "?"
//! justification = [ "by" names | "(" name ")" | wide gap, name ] [ "if" formula ]
//! sequence      = [ target justification ] { ( arrow | "=" ) target justification }
//! target        = configuration | store | "?" | "stuck"
//! store         = ( name | "∅" | "{" bindings "}" | "[" bindings "]" | "(" bindings ")" ) { "[" bindings "]" }
//!               | bindings
//! bindings      = variable "↦" formula { "," variable "↦" formula } [ ";" name ]
//! formula       = an expression whose operands may be atoms
//! atom          = "A⟦" phrase "⟧" store | "aeval" store phrase | "aval" phrase store | store "(" variable ")"
//!               | "⊤" | "⊥"
//! value         = constructor { value } | "(" value "," value { "," value } ")" | formula | phrase
//!               | ( name | "{" entries "}" ) { "[" entries "]" }
//! relation      = value ( "=" | "≠" | "∈" | "∉" ) value | "any" value
//! definition    = [ "let" | "where" ] name "=" ( phrase | store { "=" store } ) | name "(" variable ")" "=" formula
//! ```
//!
//! A `phrase` is a balanced [`TokenRun`], which the parser of programs reads. The grammar only finds the parts. What
//! the names in them stand for is for the caller to say: a rule file takes them as metavariables, a derivation as its
//! author's definitions, and the prompt as nothing.

mod arrows;
mod configurations;
mod data;
mod errors;
mod formulas;
mod judgments;
mod justifications;
mod lines;
mod sequences;
mod stores;
mod symbols;
mod templates;
mod tokens;

use std::cell::OnceCell;

use bumpalo::Bump;

pub use arrows::Arrow;
pub use configurations::{ConfigurationShape, ConfigurationSyntax, NameKind};
pub use data::{DataSyntax, RelationSyntax};
pub use errors::arrow_in;
pub use formulas::AtomSyntax;
pub use judgments::{Expecting, JudgmentSyntax};
pub use justifications::Justification;
pub use lines::{DefinitionSyntax, StoreFactSyntax, is_reserved};
pub use sequences::{StepSyntax, StepTarget};
pub use stores::{StoreSyntax, ZERO_STORE, canonical, stem, unescaped};
pub use symbols::{
    arrow_length, has_arrow, has_store_only_symbol, is_judgment_symbol, turnstile_length, unicode_arrow,
};
pub use tokens::TokenRun;

use crate::base::Span;
use crate::syntax::{self, Comments, Templates};
use configurations::ConfigurationParsers;
use formulas::FormulaParsers;
use judgments::JudgmentParsers;
use justifications::JustificationParsers;
use lines::LineParsers;
use sequences::SequenceParsers;
use stores::StoreParsers;

/// The parsers for one text. Its tokens live in an arena of the caller's.
pub struct Grammar<'a> {
    pub text: &'a str,
    pub comments: Comments<'a>,
    arena: &'a Bump,
    templates: &'a Templates,
    stores: StoreParsers<'a>,
    /// These are built when they are first needed, since most texts need only some.
    steps: OnceCell<StepParsers<'a>>,
    formulas: OnceCell<FormulaParsers<'a>>,
    lines: OnceCell<LineParsers<'a>>,
}

/// The parsers of all that has a configuration in it.
struct StepParsers<'a> {
    configurations: ConfigurationParsers<'a>,
    judgments: JudgmentParsers<'a>,
    sequences: SequenceParsers<'a>,
}

impl<'a> Grammar<'a> {
    /// It reads the built-in spellings, and `templates`.
    pub fn new(text: &'a str, comments: Comments<'a>, templates: &'a Templates, arena: &'a Bump) -> Grammar<'a> {
        let (steps, formulas, lines) = Default::default();
        Grammar { text, comments, arena, templates, stores: StoreParsers::new(text), steps, formulas, lines }
    }

    fn step_parsers(&self) -> &StepParsers<'a> {
        self.steps.get_or_init(|| {
            let Grammar { text, templates, ref stores, .. } = *self;
            let justifications = if let Comments::Derivation = self.comments {
                JustificationParsers::new(text)
            } else {
                JustificationParsers::none()
            };
            let configurations = ConfigurationParsers::new(text, templates, stores, &justifications);
            StepParsers {
                judgments: JudgmentParsers::new(text, templates, stores, &justifications, &configurations),
                sequences: SequenceParsers::new(text, &justifications, &configurations),
                configurations,
            }
        })
    }

    fn formula_parsers(&self) -> &FormulaParsers<'a> {
        self.formulas.get_or_init(|| FormulaParsers::new(self.text, &self.stores))
    }

    fn line_parsers(&self) -> &LineParsers<'a> {
        self.lines.get_or_init(|| LineParsers::new(self.text, &self.stores))
    }

    /// The tokens of a part of the text, without its comments.
    pub fn tokens(&self, span: Span) -> TokenRun<'a> {
        TokenRun(syntax::token_trees(self.arena, self.text, &syntax::without_comments(self.text, span, self.comments)))
    }

    pub fn slice(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    /// The text of some tokens.
    pub fn written(&self, run: TokenRun) -> &'a str {
        self.slice(run.span())
    }

    fn trimmed(&self, span: Span) -> Span {
        span.trimmed(self.text, syntax::is_blank)
    }
}
