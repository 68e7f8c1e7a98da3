//! A sequence as a list of configurations. It is written one at a time.

use std::rc::Rc;

use serde::Serialize;

use super::{Configuration, Sequence, SequenceEnd};
use crate::base::Diagnostic;
use crate::notation::Charset;
use crate::output::Status;
use crate::output::json::{Envelope, StoreJson, store};
use crate::search::messages::json::lines;
use crate::typeset::json::{ConfigurationJson, MEDIUM, MOST_QUOTED, SHORTENED_PHRASE, StepJson};

#[derive(Serialize)]
struct SequenceJson {
    steps: u64,
    store: StoreJson,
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
    let (Sequence { start, last, end, .. }, printer) = (&**sequence, sequence.printer(MEDIUM));
    // Every configuration quotes the rest of the program.
    let size = u64::from(printer.program.size(printer.program.root));
    let shortened = size > SHORTENED_PHRASE as u64 && size.saturating_mul(last.steps) > 8 * MOST_QUOTED;
    let body = SequenceJson {
        steps: last.steps,
        store: store(&last.at.store.bindings()),
        output: lines(&last.at.output),
        repeats: if let SequenceEnd::Repeats(first) = end { Some([*first, last.steps]) } else { None },
        shortened,
    };
    let configuration = move |at: &Configuration, is_shortened| {
        ConfigurationJson::new(printer, at.phrase.as_ref(), is_shortened, &at.store.bindings())
    };
    let first = StepJson { configuration: configuration(&start.first, false), rules: Vec::new() };
    let later = sequence.clone().steps().map(move |step| StepJson {
        configuration: configuration(&step.to, shortened),
        rules: step.rule_names(printer).iter().map(|name| name.as_str().to_string()).collect(),
    });
    let envelope = Envelope::new(Status::of_run(problem), problem, Some(body));
    envelope.with_list("configurations", [first].into_iter().chain(later), charset)
}
