//! A sequence as a list of configurations. It is written one at a time.

use std::rc::Rc;

use serde::Serialize;

use super::{Configuration, Sequence, SequenceEnd};
use crate::base::{Diagnostic, limits};
use crate::check::CheckResult;
use crate::check::sequence::{link_of, names_in};
use crate::check::submission::WrittenNode;
use crate::derivation::TreeError;
use crate::notation::{Charset, Medium, Notation, Printer, WHOLE};
use crate::output::json::{StoreJson, document, lines, store};
use crate::search::messages::endings::Status;
use crate::typeset::formats::tree_json::{MOST_QUOTED, SHORTENED_PHRASE};

#[derive(Serialize)]
struct ConfigurationJson {
    phrase: Option<String>,
    store: StoreJson,
    /// Those of the step that leads to it.
    rules: Vec<String>,
}

pub fn sequence<'a>(
    sequence: &'a Rc<Sequence>,
    status: Status,
    problem: Option<&Diagnostic>,
) -> impl Iterator<Item = String> + use<'a> {
    #[derive(Serialize)]
    struct Body {
        steps: u64,
        store: StoreJson,
        output: Vec<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        repeats: Option<[u64; 2]>,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        shortened: bool,
        configurations: [(); 0],
    }
    let Sequence { start, last, end, .. } = &**sequence;
    let (program, notation) = (
        start.machine.program(),
        Notation::new(start.machine.rules().small_steps().course, Medium::Terminal(Charset::Unicode)),
    );
    // Every configuration quotes the rest of the program.
    let size = u64::from(program.size(program.root));
    let shortened = size > SHORTENED_PHRASE as u64 && size.saturating_mul(last.steps) > 8 * MOST_QUOTED;
    let repeats = if let SequenceEnd::Repeats(first) = end { Some([*first, last.steps]) } else { None };
    let body = Body {
        steps: last.steps,
        store: store(&last.at.store.bindings()),
        output: lines(&last.at.output),
        repeats,
        shortened,
        configurations: [],
    };
    let opening = document(status, problem, body).trim_end().trim_end_matches("]}").to_string();
    let one = move |own: &Configuration, width, rules| {
        let phrase =
            own.phrase.as_ref().map(|phrase| Printer { program, notation }.phrase(phrase, width).as_str().to_string());
        serde_json::to_string(&ConfigurationJson { phrase, store: store(&own.store.bindings()), rules })
            .expect("every key is a string")
    };
    let later = sequence.clone().steps().map(move |step| {
        let rules = step
            .rules(program)
            .into_iter()
            .map(|(rule, constructor)| notation.rule_name(rule, constructor).as_str().to_string());
        format!(",{}", one(&step.to, if shortened { SHORTENED_PHRASE } else { WHOLE }, rules.collect()))
    });
    [opening, one(&start.first, WHOLE, Vec::new())].into_iter().chain(later).chain(["]}\n".to_string()])
}

/// A sequence as its author wrote it.
pub fn written_sequence(marked: &CheckResult, status: Status) -> Result<String, TreeError> {
    #[derive(Serialize)]
    struct WrittenConfigurationJson {
        #[serde(flatten)]
        configuration: ConfigurationJson,
        line: usize,
        mistakes: Vec<&'static str>,
    }
    #[derive(Serialize)]
    struct Body {
        configurations: Vec<WrittenConfigurationJson>,
    }
    let CheckResult { submission, nodes, mistakes, .. } = marked;
    let size = |node: &WrittenNode| {
        let store = &submission.stores.get(node.claim.store).store;
        8 * (store.len() + submission.program.size(node.claim.phrase) as usize) + 2 * store.integer_bytes()
    };
    if nodes.iter().map(size).sum::<usize>() > limits::TREE_BYTES {
        return Err(TreeError::TooManyBytes);
    }
    let printer = Printer {
        program: &submission.program,
        notation: Notation::new(submission.semantics.rules.course, Medium::Terminal(Charset::Unicode)),
    };
    let written = |node: &WrittenNode| {
        let phrase = link_of(node)
            .filter(|link| link.has_phrase)
            .map(|_| printer.phrase(node.claim.phrase, WHOLE).as_str().to_string());
        let rules = node
            .rule
            .into_iter()
            .flat_map(|label| names_in(submission, label))
            .map(|name| submission.source.slice(name).to_string());
        let configuration = ConfigurationJson {
            phrase,
            store: store(&submission.stores.get(node.claim.store).store.bindings()),
            rules: rules.collect(),
        };
        WrittenConfigurationJson {
            configuration,
            line: submission.source.line_of(node.places.whole.start),
            mistakes: Vec::new(),
        }
    };
    let mut configurations: Vec<WrittenConfigurationJson> = nodes.iter().map(written).collect();
    mistakes.iter().for_each(|mistake| configurations[mistake.node].mistakes.push(mistake.json_kind()));
    Ok(document(status, None, Body { configurations }))
}
