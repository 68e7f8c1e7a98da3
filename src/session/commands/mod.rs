//! The one table of commands, which drives reading, help and completion.

mod breakpoints;
mod check;
mod help;
mod inspection;
mod practice;
mod programs;
mod sequence;
mod stepping;
mod trees;

use super::FrontEndRequest;
use super::context::{CommandContext, EntryResult};
use crate::base::Diagnostic;
use crate::base::words::{list, nearest, quote};
use crate::output::refuse;

/// What follows a command's name, as far as reading and completion need to know.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Argument {
    Nothing,
    Number,
    Path,
    /// Statements, which may go on over several lines.
    Program,
    Store,
    /// Variables, or an expression over them.
    Names,
    Breakpoint,
    Rule,
    RuleSet,
    Command,
    Topic,
}

pub struct Command {
    pub name: &'static str,
    pub argument: Argument,
    usage: &'static str,
    summary: &'static str,
    details: &'static str,
    run: fn(&mut CommandContext, &str) -> EntryResult,
}

/// Other names, and prefixes that would be ambiguous: each goes to the command that is typed most, or had it first.
const SHORT_NAMES: [(&str, &str); 8] = [
    ("s", "step"),
    ("c", "continue"),
    ("ch", "choose"),
    ("practise", "practice"),
    ("l", "load"),
    ("a", "abort"),
    ("?", "help"),
    ("exit", "quit"),
];

macro_rules! commands {
    ($($name:literal $usage:literal $argument:ident => $method:ident, $summary:literal, $details:literal;)*) => {
        &[$(Command {
            name: $name,
            argument: Argument::$argument,
            usage: $usage,
            summary: $summary,
            details: $details,
            run: |context, argument| context.$method(argument),
        }),*]
    };
}

pub const COMMANDS: &[Command] = commands! {
    "load" "FILE [STORE]" Path => load, "run a file, up to a breakpoint",
        "Also `:l`. It runs from the prompt's store, or from one such as `{x -> 7}` after the path. \
         A first line such as `// rules: eth` sets the rule set, unless you chose one.";
    "reload" "[STORE]" Store => reload, "read it again and rerun it",
        "Rule files are read again too. It runs from the store it started with, or from the one given. \
         Breakpoints stay on the lines that still have a statement.";
    "debug" "[FILE [STORE]]" Path => debug, "pause at step 1 of a file, or of the last program",
        "The last program starts from the store it started with.";
    "outcomes" "[PROGRAM]" Program => outcomes, "list every final store of a program with choices",
        "Without a program: the last one, from the store it started with. Each store comes with digits for `:choose`.";
    "check" "FILE" Path => check, "mark a derivation that you have written",
        "It is plain text, one judgment a line; `:export FILE.tree` writes an example. `natsem check` has more options.";
    "practice" "[PROGRAM]" Program => practice, "derive a tree by answering questions",
        "With no program it takes the file just loaded, or else makes one; a number is the seed for that. \
         `?` gives a hint, and a second `?` the answer.";
    "step" "[N | PROGRAM]" Program => step, "apply N rules, or pause at step 1 of a program",
        "Also `:s`. A step shows the judgments that concluded, then the next goal. Enter repeats the last movement.";
    "advance" "[N]" Number => advance, "go to the next assignment, test or call",
        "It shows the source line there, and what changed on the way.";
    "next" "" Nothing => next, "step over this goal with its premises", "";
    "finish" "" Nothing => finish, "go on until the enclosing goal concludes", "";
    "continue" "[N]" Number => resume, "go on to a breakpoint or the end",
        "Also `:c`. With N, it passes N - 1 stops. Ctrl-C pauses the run where it is. \
         After an entry got stuck, it runs that again with the values typed since.";
    "back" "[N]" Number => back, "go back N steps", "This also works after the run has ended or got stuck.";
    "reverse" "[N]" Number => reverse, "go back to a breakpoint or a watched change",
        "It stops just before a watched change, or at step 1 if there is none. With N, it passes N - 1 stops.";
    "goto" "STEP" Number => goto, "go to any step, earlier or later", "It passes breakpoints.";
    "choose" "1|2" Number => choose, "take the left or the right branch of a choice",
        "Several digits settle several choices in turn. Go back to a choice to pick again.";
    "store" "[NAME…]" Names => store, "show the store here, and what locals and calls hide",
        "Recent changes are marked. With names, their values are shown in full.";
    "where" "" Nothing => where_, "show the open goals, from the root down", "";
    "list" "" Nothing => list, "show the source, with the current phrase marked", "";
    "tree" "[STEP | PROGRAM]" Program => tree, "draw the derivation so far, or the last one",
        "A large tree is folded. With a step, it draws the derivation of that goal. With a program, it runs that first.";
    "sequence" "[N | PROGRAM]" Program => sequence, "show the small steps of this program, or the first N",
        "It starts from the store that the paused or last program started with. After N steps, Enter gives one more. \
         `natsem sequence` has more options.";
    "export" "FILE" Path => export, "write the derivation: .txt .tex .typ .html .json .tree",
        "The file is a whole document with the complete tree. `natsem tree` has more options.";
    "rule" "[NAME]" Rule => rule, "show the rule at work, filled in, or a named one",
        "A name is an id such as `while-true`, or the course's name for the rule.";
    "rules" "[SET | FILE]" RuleSet => rules, "show the rule set, or change it: simpl eth while sf sf-book",
        "A `.rules` file goes on top of the rules in force, and a course's name starts afresh. Steps differ between rule sets, so a paused run starts again.";
    "why" "NAME" Names => why, "show what gave a variable its value",
        "The assignment or call, with its step and the values it read.";
    "view" "" Nothing => view, "open the full-screen view",
        "`?` there lists its keys; `q` comes back to the same step.";
    "break" "[WHERE]" Breakpoint => set_breakpoint, "stop at LINE [if B], if B, rule ID or PROCEDURE",
        "`:break 4 if n = 0` stops on line 4 when n is 0. `:break if n = 0` stops wherever that turns true. \
         `:break` alone lists them.";
    "watch" "NAME" Names => watch, "stop when a variable changes", "";
    "display" "EXPR" Names => display, "show a value at each stop", "";
    "delete" "[N]" Number => delete, "remove a breakpoint, watch or display, or all", "";
    "abort" "" Nothing => abort, "drop the paused run", "The store is the one from before the run.";
    "undo" "" Nothing => undo, "take back the last input", "Inputs that only look or move are passed over.";
    "reset" "" Nothing => reset, "empty the store", "Procedures and breakpoints stay. `:undo` brings the store back.";
    "help" "[TOPIC]" Topic => help, "list the main commands, or explain one",
        "`:help all` lists every command, and `:help syntax` the statements.";
    "quit" "" Nothing => quit, "leave (also Ctrl-D)", "";
};

/// The name and the argument, if `entry` is a command. A line may also start with `:=`.
pub fn split_command(entry: &str) -> Option<(&str, &str)> {
    let rest = entry.trim_start().strip_prefix(':').filter(|rest| !rest.starts_with(['=', ':']))?;
    let (name, argument) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
    Some((name, argument.trim()))
}

/// Finds a command by its name, or by any prefix that no other command has.
pub fn find_command(name: &str) -> Result<&'static Command, Diagnostic> {
    let lower = name.to_lowercase();
    let full = SHORT_NAMES.iter().find(|(short, _)| *short == lower).map_or(&*lower, |(_, full)| full);
    let matching: Vec<&Command> =
        COMMANDS.iter().filter(|command| !full.is_empty() && command.name.starts_with(full)).collect();
    let typed = quote(format!(":{name}"));
    match matching[..] {
        [only] => Ok(only),
        [] => {
            let near = nearest(full, COMMANDS.iter().map(|command| command.name));
            let advice = near.map_or("`:help all` lists them".into(), |near| format!("did you mean `:{near}`?"));
            refuse(format!("there is no command {typed}"), advice)
        }
        _ => matching.iter().copied().find(|command| command.name == full).ok_or_else(|| {
            let names: Vec<String> = matching.iter().map(|command| format!("`:{}`", command.name)).collect();
            Diagnostic::error(format!("{typed} could be {}", list(&names, "or")))
        }),
    }
}

impl Command {
    /// An argument without its comment. A program keeps its comments, and a path may have `//` in it.
    fn without_comment<'a>(&self, argument: &'a str) -> &'a str {
        let starts_comment =
            |&(at, _): &(usize, &str)| argument[..at].ends_with(' ') || (at == 0 && self.argument != Argument::Path);
        let before = argument.match_indices("//").find(starts_comment).map(|(at, _)| argument[..at].trim_end());
        let is_a_number = |before: &str| is_count(before.trim_start_matches('#')) && !argument.contains('\n');
        before.filter(|before| self.argument != Argument::Program || is_a_number(before)).unwrap_or(argument)
    }

    fn synopsis(&self) -> String {
        format!(":{} {}", self.name, self.usage).trim_end().to_string()
    }
}

/// Whether the argument of `:step` is meant as a number and not as a program.
fn is_count(argument: &str) -> bool {
    argument.trim_start_matches('-').chars().all(|c| c.is_ascii_digit() || c == ',' || c == '_')
}

/// A count of steps, or the number of a step, a line or a breakpoint. Commas may group its digits.
fn positive(text: &str, what: &str) -> Result<u64, Diagnostic> {
    let digits = text.trim_start_matches('#').replace([',', '_'], "");
    match digits.parse() {
        Ok(number) if number > 0 => Ok(number),
        Err(_) if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) => Ok(u64::MAX),
        _ => Err(Diagnostic::error(format!("{} is not {what}", quote(text))).help("give a whole number, from 1 up")),
    }
}

impl CommandContext<'_> {
    pub(super) fn command(&mut self, name: &str, argument: &str) -> EntryResult {
        let command = find_command(name)?;
        let argument = command.without_comment(argument);
        let misuse = |what: &str| {
            refuse(format!("`:{}` {what}", command.name), format!("`{}`: {}", command.synopsis(), command.summary))
        };
        if command.argument == Argument::Nothing && !argument.is_empty() {
            return misuse("takes no argument");
        }
        if argument.is_empty() && command.usage.starts_with(|first| first != '[') {
            return misuse("needs an argument");
        }
        (command.run)(self, argument)
    }

    fn view(&mut self, _: &str) -> EntryResult {
        self.run()?;
        self.reply.request = Some(FrontEndRequest::View);
        Ok(())
    }

    fn quit(&mut self, _: &str) -> EntryResult {
        self.end_practice();
        self.reply.request = Some(FrontEndRequest::Quit);
        Ok(())
    }
}
