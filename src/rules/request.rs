//! How a user asks for rules: by a course's name or by a file.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Addition, RuleSet};
use crate::base::words::{nearest, quote};
use crate::base::{Diagnostic, Source, limits};

pub(super) const EXTENSION: &str = ".rules";

/// A course, an addition or a file that a user has asked for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RuleRequest {
    Course(RuleSet),
    Addition(Addition),
    File(PathBuf),
}

/// Who has asked for a rule file. A file may be someone else's, so it cannot make natsem wait for a pipe or show a
/// secret.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NamedBy {
    User,
    /// A file names it in its first line, or after `based on`.
    File,
}

/// Gives the text of a rule file.
pub type RuleFileReader<'a> = &'a mut dyn FnMut(&Path, NamedBy) -> Result<Arc<Source>, Diagnostic>;

impl RuleRequest {
    /// The courses and the additions, each with its name.
    pub fn built_in() -> impl Iterator<Item = (&'static str, RuleRequest)> {
        let courses = RuleSet::ALL.map(|course| (course.id(), RuleRequest::Course(course)));
        courses.into_iter().chain(Addition::all().map(|addition| (addition.id(), RuleRequest::Addition(addition))))
    }

    fn by_name(name: &str) -> Option<RuleRequest> {
        RuleRequest::built_in().find(|(id, _)| id.eq_ignore_ascii_case(name)).map(|(_, request)| request)
    }

    pub fn named(name: &str) -> Result<RuleRequest, String> {
        match RuleRequest::by_name(name) {
            Some(request) => Ok(request),
            None if name.contains(['.', '/', '\\']) => Ok(RuleRequest::File(name.into())),
            None => Err(unknown(name)),
        }
    }

    /// Parses several requests in a row. A path may have spaces.
    pub fn list(text: &str) -> Result<Vec<RuleRequest>, String> {
        let (mut requests, rest) = RuleRequest::leading(text);
        requests.extend((!rest.is_empty()).then(|| RuleRequest::named(rest)).transpose()?);
        Ok(requests)
    }

    /// The requests at the start of `text`, and the rest of it.
    fn leading(text: &str) -> (Vec<RuleRequest>, &str) {
        let is_gap = |c: char| c.is_whitespace() || matches!(c, ',' | '+');
        let is_quote = |c: char| "\"'“”‘’".contains(c);
        let (mut requests, mut rest) = (Vec::new(), text.trim());
        // A list that is longer is refused when its rules are loaded.
        while requests.len() <= limits::RULE_REQUESTS {
            let word = rest.split(is_gap).next().unwrap_or_default();
            let ends = rest.match_indices(EXTENSION).map(|(at, _)| at + EXTENSION.len());
            let mut ends = ends.filter(|&end| rest[end..].chars().next().is_none_or(|c| is_gap(c) || is_quote(c)));
            let (request, end) = match (RuleRequest::by_name(word), ends.next()) {
                (Some(RuleRequest::Course(_)), _) if requests.iter().any(RuleRequest::is_a_course) => {
                    return (requests, rest);
                }
                (Some(request), _) => (request, word.len()),
                (None, Some(end)) => (RuleRequest::File(rest[..end].trim_start_matches(is_quote).into()), end),
                (None, None) => return (requests, rest),
            };
            requests.push(request);
            rest = rest[end..].trim_start_matches(is_quote).trim_start_matches(is_gap);
        }
        (requests, "")
    }

    /// What a first line such as `// rules: eth loops.rules` asks for. Words after those are a remark.
    pub fn declared_in(source: &Arc<Source>) -> Result<Vec<RuleRequest>, Diagnostic> {
        let line = source.line(1);
        let list = source.slice(line).split_once(':').filter(|_| RuleRequest::is_declared_by(source.slice(line)));
        match RuleRequest::leading(list.unwrap_or_default().1) {
            (requests, rest) if requests.is_empty() && !rest.is_empty() => {
                Err(Diagnostic::error(unknown(rest.split_whitespace().next().unwrap_or(rest)))
                    .at(line, "named here")
                    .within(source))
            }
            (requests, _) => Ok(requests.into_iter().map(|request| request.relative_to(source)).collect()),
        }
    }

    pub fn is_declared_by(line: &str) -> bool {
        line.trim_start().strip_prefix("//").is_some_and(|comment| comment.trim_start().starts_with("rules:"))
    }

    pub(super) fn relative_to(self, source: &Source) -> RuleRequest {
        if let RuleRequest::File(path) = &self { RuleRequest::File(source.beside(path)) } else { self }
    }

    pub fn is_a_course(&self) -> bool {
        matches!(self, RuleRequest::Course(_))
    }

    pub fn file(&self) -> Option<&Path> {
        if let RuleRequest::File(path) = self { Some(path) } else { None }
    }
}

/// A request is shown as a user would name it.
impl fmt::Display for RuleRequest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            RuleRequest::Course(course) => f.write_str(course.id()),
            RuleRequest::Addition(addition) => f.write_str(addition.id()),
            RuleRequest::File(path) => path.display().fmt(f),
        }
    }
}

fn unknown(name: &str) -> String {
    let advice = match nearest(name, RuleRequest::built_in().map(|(id, _)| id)) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("choose {}, or give a file whose name ends in `{EXTENSION}`", RuleSet::listed("or")),
    };
    format!("there is no rule set {}; {advice}", quote(name))
}
