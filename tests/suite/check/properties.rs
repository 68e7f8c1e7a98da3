//! natsem's own outlines of random programs are correct, and stop being so where they are changed.

use natsem::{Format, Program, RuleSet, Status};
use proptest::prelude::*;
use proptest::sample::Index;
use serde_json::Value as Json;

use crate::machine::properties::settings;
use crate::model::programs::{self, seeded};
use crate::model::{self, Store, store_text};
use crate::support::Folder;

/// `None` unless the program ends, in a tree of moderate size.
fn outline(program: &str, store: &Store, rules: RuleSet) -> Option<String> {
    let (program, store, mut settings) =
        (Program::parse(program).unwrap(), store_text(store).parse().unwrap(), settings(rules));
    settings.input = (0..12).map(Into::into).collect();
    let outcome = program.run(&store, &settings).unwrap();
    (outcome.status == Status::Done && outcome.steps < 600)
        .then(|| program.tree(&store, &settings, Format::Outline).unwrap())
}

/// For each text: its status, and the lines of its mistakes, counted from 0.
fn marked(texts: &[String]) -> Vec<(String, Vec<usize>)> {
    let names: Vec<String> = (0..texts.len()).map(|number| format!("{number}.tree")).collect();
    let files: Vec<(&str, &str)> = names.iter().zip(texts).map(|(name, text)| (&**name, &**text)).collect();
    let arguments: Vec<&str> = ["check", "--json"].into_iter().chain(files.iter().map(|(name, _)| *name)).collect();
    let row = |line: &str| {
        let row: Json = serde_json::from_str(line).unwrap();
        let lines =
            row["mistakes"].as_array().into_iter().flatten().map(|own| own["line"].as_u64().unwrap() as usize - 1);
        (row["status"].as_str().unwrap().to_string() + row["message"].as_str().unwrap_or(""), lines.collect())
    };
    Folder::with(&files).natsem(&arguments).out.lines().map(row).collect()
}

fn without_names(outline: &str) -> String {
    outline.lines().map(|line| line.split("  by ").next().unwrap().trim_end().to_string() + "\n").collect()
}

struct Outline<'a>(Vec<&'a str>);

impl Outline<'_> {
    fn depth(&self, line: usize) -> usize {
        self.0[line].len() - self.0[line].trim_start().len()
    }

    fn judgments(&self) -> Vec<usize> {
        (0..self.0.len()).filter(|&line| self.0[line].contains("  by ")).collect()
    }

    fn parent(&self, line: usize) -> Option<usize> {
        (0..line).rfind(|&earlier| self.depth(earlier) < self.depth(line))
    }

    /// The line after its last premise.
    fn end(&self, line: usize) -> usize {
        (line + 1..self.0.len()).find(|&later| self.depth(later) <= self.depth(line)).unwrap_or(self.0.len())
    }

    fn with(&self, lines: std::ops::Range<usize>, new: &[&str]) -> String {
        [&self.0[..lines.start], new, &self.0[lines.end..]].concat().join("\n")
    }

    fn changed(&self, line: usize) -> String {
        let (judgment, name) = self.0[line].split_once("  by ").unwrap();
        let (start, result) = judgment.trim_end().rsplit_once(' ').unwrap();
        let result = match (result, result.parse::<num_bigint::BigInt>()) {
            (_, Ok(number)) => (number + 1i32).to_string(),
            ("true", _) => "false".into(),
            ("false", _) => "true".into(),
            (store, _) => format!("{store}[other ↦ 1]"),
        };
        self.with(line..line + 1, &[&format!("{start} {result}  by {name}")])
    }

    /// With the next premise, if that is about another phrase.
    fn swapped(&self, line: usize) -> Option<String> {
        let next = Some(self.end(line))
            .filter(|next| self.judgments().contains(next) && self.depth(*next) == self.depth(line))?;
        let phrase = |line: usize| {
            let judgment = self.0[line].rsplit_once(['⇓', '→']).unwrap().0;
            judgment.split_once('⊢').map_or_else(|| judgment.rsplit_once(',').unwrap().0, |(_, phrase)| phrase)
        };
        let both = [&self.0[next..self.end(next)], &self.0[line..next]].concat();
        (phrase(line) != phrase(next)).then(|| self.with(line..self.end(next), &both))
    }
}

fn any_program() -> impl Strategy<Value = programs::Program> {
    prop_oneof![2 => programs::program(1), 1 => programs::program_with_additions()]
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn an_outline_is_correct_until_a_node_is_changed(model in any_program(), store in model::store(), place in any::<Index>()) {
        for rules in model::RULE_SETS {
            let Some(text) = outline(&model.to_string(), &store, rules) else { continue };
            let outline = Outline(text.lines().collect());
            let line = *place.get(&outline.judgments());
            let mut cases = vec![(text.clone(), None), (without_names(&text), None), (outline.changed(line), Some(line))];
            if let Some(parent) = outline.parent(line) {
                cases.push((outline.with(line..outline.end(line), &[]), Some(parent)));
                cases.extend(outline.swapped(line).map(|swapped| (swapped, Some(parent))));
            }
            let (texts, places): (Vec<String>, Vec<Option<usize>>) = cases.into_iter().unzip();
            let rows = marked(&texts);
            prop_assert_eq!(rows.len(), texts.len());
            for (((status, lines), place), text) in rows.into_iter().zip(places).zip(texts) {
                let is_right = place.map_or(status == "correct", |place| status == "incorrect" && lines.contains(&place));
                prop_assert!(is_right, "{} at {:?}, not {:?}:\n{}", status, lines, place, text);
            }
        }
    }

    #[test]
    fn a_wrong_value_that_is_carried_on_is_one_mistake(mut model in any_program(), store in model::store()) {
        use programs::Phrase::{Assign, Binary, Num, Seq};
        let slip = Assign("x", Box::new(Binary("-", Box::new(Num(70707)), Box::new(Num(70705)))));
        model.main = Seq(Box::new(slip), Box::new(model.main));
        let outlines = model::RULE_SETS.into_iter().filter_map(|rules| outline(&model.to_string(), &store, rules));
        let texts: Vec<String> = outlines.map(|text| without_names(&text).replace("70707 - 70705", "70707 * 70705")).collect();
        prop_assume!(!texts.is_empty());
        for ((status, lines), text) in marked(&texts).into_iter().zip(&texts) {
            prop_assert!(status == "incorrect" && lines.len() == 1, "{} at {:?}:\n{}", status, lines, text);
            prop_assert!(text.lines().nth(lines[0]).unwrap().contains("70707 * 70705"));
        }
    }
}
