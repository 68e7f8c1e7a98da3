//! A sequence as a list of configurations. It is written one at a time.

use std::rc::Rc;

use serde::Serialize;

use super::{Configuration, Sequence, SequenceEnd};
use crate::base::Diagnostic;
use crate::notation::{Charset, WHOLE};
use crate::output::Status;
use crate::output::json::{Envelope, StoreJson, store};
use crate::search::messages::json::{EndingJson, lines};
use crate::typeset::json::{MEDIUM, MOST_QUOTED, SHORTENED_PHRASE, StepJson, phrase_width};

#[derive(Serialize)]
struct SequenceJson {
    steps: u64,
    store: StoreJson,
    #[serde(flatten)]
    ending: EndingJson,
    output: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    repeats: Option<[u64; 2]>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    shortened: bool,
}

pub fn sequence<'a>(
    sequence: &'a Rc<Sequence>,
    problem: Option<&Diagnostic>,
    charset: Charset,
) -> impl Iterator<Item = String> + use<'a> {
    let (Sequence { context, last, end, .. }, printer) = (&**sequence, sequence.printer(MEDIUM));
    // Every configuration quotes the rest of the program.
    let size = u64::from(printer.program.size(printer.program.root));
    let shortened = size > SHORTENED_PHRASE as u64 && size.saturating_mul(last.steps) > 8 * MOST_QUOTED;
    let body = SequenceJson {
        steps: last.steps,
        store: store(&last.at.store.bindings()),
        ending: EndingJson::of(context.ending(&last.at)),
        output: lines(&last.at.output),
        repeats: if let SequenceEnd::Repeats(first) = end { Some([*first, last.steps]) } else { None },
        shortened,
    };
    let configuration = move |at: &Configuration, width, rules| StepJson {
        phrase: at.phrase.as_ref().map(|phrase| printer.phrase(phrase, width).as_str().to_string()),
        store: store(&at.store.bindings()),
        rules,
    };
    let first = configuration(&context.first, WHOLE, Vec::new());
    let later = sequence.clone().steps().map(move |step| {
        let rules = step.rule_names(printer).iter().map(|name| name.as_str().to_string()).collect();
        configuration(&step.to, phrase_width(shortened), rules)
    });
    let envelope = Envelope::new(Status::of_run(problem), problem, Some(body));
    envelope.with_list("configurations", [first].into_iter().chain(later), charset)
}
