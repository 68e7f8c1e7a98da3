//! `:help`, from the table of commands.

use super::{COMMANDS, Command, find_command};
use crate::base::FrontEnd;
use crate::debugger::listing;
use crate::notation::{Role, Text};
use crate::session::context::{CommandContext, EntryResult};

const SUMMARY_COLUMN: usize = 25;

/// What a first session needs, and then what it needs next.
const MAIN: [&str; 4] = ["load", "step", "store", "tree"];
const COMMON: [&str; 10] =
    ["export", "advance", "continue", "back", "view", "break", "rules", "reload", "undo", "quit"];

const FOR_A_TERMINAL: [&str; 2] = ["view", "quit"];

/// The command that starts each group in `:help all`, and the group's title.
const GROUPS: [(&str, &str); 5] =
    [("load", "Run"), ("step", "Move"), ("store", "Look"), ("break", "Stop"), ("abort", "Session")];

const EXAMPLES: [(&str, &str); 18] = [
    ("assignment", "x := 2 * y + 1"),
    ("", "x += 2; n++; x, y := y, x"),
    ("nothing", "skip"),
    ("sequence", "x := 1; y := x"),
    ("group", "(x := 1; y := x); z := y"),
    ("conditional", "if x < 5 and not (y = 0) then y := 1 else y := 2 fi"),
    ("loop", "while 0 < n do n := n - 1 od"),
    ("", "repeat n := n + 1 until n > 2"),
    ("", "for (i := 0; i < 3; i++) x += i"),
    ("assertion", "assert x > 0"),
    ("input, output", "read n; print \"twice:\", 2 * n"),
    ("local", "let t = x in (x := y; y := t)"),
    ("", "var t := x in x := y; y := t end"),
    ("choice", "x := 1 [] x := 2"),
    ("procedure", "procedure double(n; r) begin r := 2 * n end"),
    ("call", "double(21; x)"),
    ("store", "{x -> 7, y -> 2}"),
    ("configuration", "(y := x + 1, {x -> 7}) => ?"),
];

impl CommandContext<'_> {
    pub(super) fn help(&mut self, topic: &str) -> EntryResult {
        match topic {
            "" => self.first_page()?,
            "all" => self.all_commands(),
            "syntax" => self.syntax(),
            name => {
                let command = find_command(name.trim_start_matches(':'))?;
                self.say(
                    Text::of(Role::Heading, command.synopsis()).and(Role::Plain, format!("  {}", command.summary)),
                );
                if !command.details.is_empty() {
                    self.say(Text::plain(format!("  {}", command.details)));
                }
            }
        }
        Ok(())
    }

    fn first_page(&mut self) -> EntryResult {
        for name in MAIN {
            self.list_command(find_command(name)?);
        }
        self.print(Text::default());
        self.say(Text::plain("Type statements to run them, or an exercise as it is set: `(S, {x -> 7})`."));
        self.print(Text::default());
        for name in COMMON {
            self.list_command(find_command(name)?);
        }
        self.print(Text::default());
        self.say(Text::dim("More: `:help all`, `:help syntax`, `:help COMMAND`. Enter repeats a movement."));
        Ok(())
    }

    fn all_commands(&mut self) {
        for command in COMMANDS {
            if let Some((_, title)) = GROUPS.iter().find(|(first, _)| *first == command.name) {
                self.print(Text::of(Role::Heading, title));
            }
            self.list_command(command);
        }
        self.say(Text::dim("Any clear prefix works. Enter repeats a movement. `:help COMMAND` says more."));
    }

    fn list_command(&mut self, command: &Command) {
        if self.screen.front == FrontEnd::Page && FOR_A_TERMINAL.contains(&command.name) {
            return;
        }
        let synopsis =
            Text::of(Role::Keyword, format!("  :{}", command.name)).and(Role::Plain, format!(" {}", command.usage));
        self.print_row(synopsis, &Text::plain(command.summary), SUMMARY_COLUMN);
    }

    fn syntax(&mut self) {
        let context = self.session.parse_context();
        let rules = self.session.semantics().rules.clone();
        let added = rules.added_productions().map(|production| production.to_string());
        let titles = ["rule files add"].into_iter().chain(std::iter::repeat(""));
        let examples = EXAMPLES.map(|(title, example)| (title, example.to_string()));
        for (title, example) in examples.into_iter().chain(titles.zip(added)) {
            self.print_row(Text::dim(format!("  {title}")), &listing::highlighted(&example, &context), 17);
        }
        self.say(Text::dim(
            "Other courses' spellings work too: `end` for `fi` and `od`, braces, indentation, `::=`, `≤`, `¬`. \
             `//` starts a comment.",
        ));
    }

    fn print_row(&mut self, left: Text, right: &Text, column: usize) {
        let line = left.padded(column - 1, self.screen.medium()).and(Role::Plain, " ").then(right);
        self.print_all(self.screen.wrap(line, column.min(self.screen.page_width() / 3)));
    }
}
