//! Judgments as courses write them. One grammar reads them in rule files, derivations, goals and at the prompt.

mod derivations;
mod judgments;
mod rule_files;
mod templates;

use serde_json::Value;

use crate::support::Folder;

/// The row of a derivation under some rules, which are a course's name or the text of a file.
#[track_caller]
fn marked(rules: &str, derivation: &str) -> Value {
    let folder = Folder::with(&[("my.rules", rules), ("a.tree", derivation)]);
    folder
        .natsem(&["check", "--json", "--rules", if rules.contains(' ') { "my.rules" } else { rules }, "a.tree"])
        .json()
}

#[track_caller]
fn assert_status(rules: &str, derivation: &str, status: &str) {
    let row = marked(rules, derivation);
    assert_eq!(row["status"], status, "{derivation}\n{row}");
}
