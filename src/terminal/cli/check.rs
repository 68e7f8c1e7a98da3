//! `natsem check`: marking what students have written.

use std::path::Path;

use super::arguments::{CheckArguments, Input, Writing};
use super::{Answer, Context, Failure, read};
use crate::marking::{self, Demands, Marked, Naming};
use crate::render::endings::Status;
use crate::render::grades::{self, Row};
use crate::render::marks::{Marks, Telling};
use crate::render::{Role, json};
use crate::session::Files;
use crate::syntax::{Diagnostic, Source};
use crate::terminal::files::Disk;
use crate::terminal::interrupt::Heartbeat;
use crate::words::count;

impl CheckArguments {
    fn telling(&self) -> Telling {
        if self.hints { Telling::Hints } else { Telling::Everything }
    }

    fn typesets(&self) -> bool {
        self.output.is_given()
    }
}

impl Context<'_> {
    fn mark(&mut self, path: &Path, arguments: &CheckArguments) -> Result<Marked, Failure> {
        let source = read(&Input::at(path.into())).map_err(marking::unreadable)?;
        let semantics = self.semantics(std::slice::from_ref(&source))?;
        let naming = if arguments.require_names { Naming::Required } else { Naming::Optional };
        let demands = Demands { goal: arguments.goal.as_ref().map(|goal| Source::new("--goal", goal)), naming };
        Ok(marking::mark(&source, &semantics, &demands, &mut Heartbeat::new("stops"))?)
    }

    pub(super) fn check(&mut self, arguments: &CheckArguments) -> Answer {
        let output = &arguments.output;
        let refusal = match (&arguments.files[..], output.file()) {
            _ if output.format == Some(Writing::RuleFile) => Some("a derivation cannot be written as a rule file"),
            ([_, _, ..], _) if arguments.typesets() => Some("only one file at a time can be typeset"),
            (_, None) if arguments.typesets() && arguments.json => {
                Some("the tree and the JSON would both be printed; give the tree a file with `-o`")
            }
            _ => None,
        };
        refusal.map_or(Ok(()), |refusal| Err(Diagnostic::error(refusal)))?;
        let [file] = &arguments.files[..] else { return self.check_all(arguments) };
        output.file().map_or(Ok(()), |path| Disk.refuse_sources(path, std::slice::from_ref(file)))?;
        let (export, marked) = (self.export(output)?, self.mark(file, arguments)?);
        let marks = Marks::new(&marked, arguments.telling());
        marks.reports().iter().for_each(|report| self.console.report(report));
        if arguments.typesets() {
            super::trees::refuse_rule_files(&marked.paper.semantics.rules, output)?;
            let notes = marks.notes();
            let document = export.marked(&marked, marks.status(), &notes, &mut Heartbeat::new("stops"));
            self.deliver(document.map_err(|refusal| refusal.diagnostic())?, output)?;
        }
        match (arguments.json, arguments.typesets() && output.file().is_none()) {
            (true, _) => self.print_json(json::marks(&marked, &marks))?,
            (_, true) => self.console.tell_aside(marks.verdict())?,
            _ => self.console.print_all(self.console.screen().wrap(marks.verdict(), 2))?,
        }
        Ok(marks.status())
    }

    fn check_all(&mut self, arguments: &CheckArguments) -> Answer {
        let (screen, mut statuses) = (self.console.screen(), Vec::new());
        let column = grades::name_column(arguments.files.iter().map(|file| file.display().to_string()), screen);
        for path in &arguments.files {
            let file = path.display().to_string();
            let row = match Disk::refuse_endless(path).map_err(Failure::from).and_then(|()| self.mark(path, arguments))
            {
                Ok(marked) => {
                    let marks = Marks::new(&marked, arguments.telling());
                    let (status, detail, document) = (marks.status(), marks.summary(), json::marks(&marked, &marks));
                    Row { file, status, counterexample: None, detail, command: None, document }
                }
                // A fault of the goal is no file's.
                Err(Failure::Refused(errors))
                    if errors[0].source.as_ref().is_none_or(|source| source.name != "--goal") =>
                {
                    Row::refused(file, &errors)
                }
                Err(other) => return Err(other),
            };
            match arguments.json {
                true => self.print_json(json::for_file(&row))?,
                false => self.console.print_all(row.lines(column, screen))?,
            }
            statuses.push(row.status);
            if row.status == Status::Interrupted {
                break;
            }
        }
        if !arguments.json {
            let correct = statuses.iter().filter(|&&status| status == Status::Correct).count();
            self.say(Role::Dim, format!("{correct} of {} correct.", count(arguments.files.len(), "file")))?;
        }
        let worst_first = [Status::Interrupted, Status::Error, Status::Incorrect, Status::Incomplete, Status::Limit];
        Ok(worst_first.into_iter().find(|status| statuses.contains(status)).unwrap_or(Status::Correct))
    }
}
