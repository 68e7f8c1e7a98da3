//! From the words of a command line to its arguments. With no command, it means `run`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::error::{ContextKind, ErrorKind};
use clap::{ArgMatches, CommandFactory, FromArgMatches};

use super::arguments::{Arguments, CheckArguments, GradeArguments, OutputFormat, ProgramInput, Subcommands};
use crate::base::words::nearest;
use crate::front::terminal::files;
use crate::typeset::formats::Format;

/// A command line that has been parsed.
pub struct Invocation {
    pub arguments: Arguments,
    matches: ArgMatches,
}

impl Invocation {
    pub fn parse(mut words: Vec<OsString>) -> Result<Invocation, clap::Error> {
        let attempt = |words: &[OsString]| {
            let matches = Arguments::command().color(colour_of_help(words)).try_get_matches_from(words)?;
            let mut arguments = Arguments::from_arg_matches(&matches)?;
            if let Some(
                Subcommands::Grade(GradeArguments { files, .. }) | Subcommands::Check(CheckArguments { files, .. }),
            ) = &mut arguments.command
            {
                *files = files.drain(..).flat_map(files::matching).collect();
            }
            Ok(Invocation { arguments, matches })
        };
        match attempt(&words) {
            Err(error) if !means_run(&error, &words) => return Err(error),
            Ok(invocation) if !invocation.may_mean_run(&words) => return Ok(invocation),
            _ => words.insert(1, "run".into()),
        }
        attempt(&words)
    }

    /// Whether a bare `practice`, which parses as a command, names a file.
    fn may_mean_run(&self, words: &[OsString]) -> bool {
        matches!(&self.arguments.command, Some(Subcommands::Practice(practice)) if practice.input().is_none() && practice.seed.is_none())
            && names_a_file(words)
    }

    /// Whether a script waits for JSON, also if the command fails. Rules have no JSON form.
    pub fn wants_json(&self) -> bool {
        self.matches.subcommand().is_some_and(|(name, matches)| {
            matches!(matches.try_get_one("json"), Ok(Some(true)))
                || (name != "rules"
                    && matches!(matches.try_get_one("format"), Ok(Some(OutputFormat::Document(Format::Json)))))
        })
    }

    /// The programs of `equiv`, in the order written.
    pub fn compared(&self, paths: &[PathBuf], texts: &[String]) -> Vec<ProgramInput> {
        let places =
            |id| self.matches.subcommand().and_then(|(_, matches)| matches.indices_of(id)).into_iter().flatten();
        let files = places("paths").zip(paths.iter().cloned().map(ProgramInput::at));
        let mut inputs: Vec<_> =
            files.chain(places("texts").zip(texts.iter().cloned().map(ProgramInput::Text))).collect();
        inputs.sort_by_key(|&(place, _)| place);
        inputs.into_iter().map(|(_, input)| input).collect()
    }
}

/// What `--color` says. Clap prints help before it has read the options that follow.
fn colour_of_help(words: &[OsString]) -> clap::ColorChoice {
    let asks_for = |when: &str| has_option(words, "--color", when);
    match (asks_for("never"), asks_for("always")) {
        (true, _) => clap::ColorChoice::Never,
        (_, true) => clap::ColorChoice::Always,
        _ => clap::ColorChoice::Auto,
    }
}

fn has_option(words: &[OsString], name: &str, value: &str) -> bool {
    words.iter().any(|word| *word == *format!("{name}={value}")) || words.windows(2).any(|pair| pair == [name, value])
}

/// Whether the line has no command and is not just a misspelt one.
fn means_run(error: &clap::Error, words: &[OsString]) -> bool {
    let command = Arguments::command();
    let names = || command.get_subcommands().map(clap::Command::get_name);
    match error.get(ContextKind::InvalidSubcommand).map(ToString::to_string) {
        Some(word) => Path::new(&word).exists() || nearest(&word, names()).is_none(),
        None if names_a_file(words) => true,
        None => {
            error.kind() == ErrorKind::UnknownArgument && !words.iter().any(|word| names().any(|name| word == name))
        }
    }
}

/// Whether a word is both a file and a newer command. `natsem FILE` ran such a file before there was the command.
fn names_a_file(words: &[OsString]) -> bool {
    let is_given = |name: &&str| words.iter().any(|word| word == name);
    ["grade", "check", "practice", "sequence"].iter().copied().filter(is_given).any(|name| Path::new(name).is_file())
}

/// Whether a script is waiting for JSON, though clap has refused the words.
pub fn asks_for_json(words: &[OsString]) -> bool {
    words.iter().any(|word| word == "--json") || has_option(words, "--format", "json")
}
