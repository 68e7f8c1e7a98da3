//! The envelope of the JSON that scripts rely on. Fields are only ever added; `docs/json.md` describes them.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

use super::Status;
use crate::base::{Diagnostic, Int, Name, Severity};
use crate::notation::Charset;

const VERSION: u32 = 1;

/// A store. Its integers are decimal strings, since JSON readers round large numbers.
pub type StoreJson = BTreeMap<&'static str, String>;

pub fn store(bindings: &[(Name, Int)]) -> StoreJson {
    bindings.iter().map(|(name, value)| (name.as_str(), value.to_string())).collect()
}

/// One answer: the fields that all have, around the `body` of one feature.
#[derive(Serialize)]
pub struct Envelope<T> {
    version: u32,
    pub status: Status,
    #[serde(flatten)]
    problem: Option<ProblemJson>,
    #[serde(flatten)]
    body: Option<T>,
    #[serde(skip_serializing_if = "Option::is_none")]
    errors: Option<Vec<ProblemJson>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<ProblemJson>,
}

#[derive(Serialize)]
struct ProblemJson {
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    column: Option<usize>,
}

impl ProblemJson {
    fn of(diagnostic: &Diagnostic) -> ProblemJson {
        let (position, message) = (diagnostic.position(), Charset::Unicode.show(&diagnostic.message));
        ProblemJson { message, line: position.map(|at| at.line), column: position.map(|at| at.column) }
    }
}

impl<T: Serialize> Envelope<T> {
    pub fn new(status: Status, problem: Option<&Diagnostic>, body: Option<T>) -> Envelope<T> {
        let problem = problem.map(ProblemJson::of);
        Envelope { version: VERSION, status, problem, body, errors: None, warnings: Vec::new() }
    }

    /// The answer to an input that was refused. It has no body.
    pub fn refused(diagnostics: &[Diagnostic]) -> Envelope<T> {
        Envelope::new(Status::of_errors(diagnostics), diagnostics.first(), None).with_errors(diagnostics)
    }

    pub fn with_errors(self, diagnostics: &[Diagnostic]) -> Envelope<T> {
        let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
        Envelope { errors: Some(errors.map(ProblemJson::of).collect()), ..self }
    }

    pub fn with_warnings(self, diagnostics: &[Diagnostic]) -> Envelope<T> {
        let warnings = diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Warning);
        Envelope { warnings: warnings.map(ProblemJson::of).collect(), ..self }
    }

    /// The answer in pieces, with a last field `key` whose list is made only as it is written.
    pub fn with_list<I: Iterator<Item: Serialize>>(
        self,
        key: &str,
        items: I,
        charset: Charset,
    ) -> impl Iterator<Item = String> + use<T, I> {
        let fields = write(&self, JsonFormatter { depth: 0, leaves_open: true }, charset);
        let item = move |(index, item)| String::from(if index > 0 { "," } else { "" }) + &text(&item, charset);
        [format!("{fields},\"{key}\":[")].into_iter().chain(items.enumerate().map(item)).chain(["]}\n".into()])
    }
}

/// A value on a line of its own.
pub fn line(value: &impl Serialize, charset: Charset) -> String {
    text(value, charset) + "\n"
}

fn text(value: &impl Serialize, charset: Charset) -> String {
    write(value, JsonFormatter { depth: 0, leaves_open: false }, charset)
}

fn write(value: &impl Serialize, formatter: JsonFormatter, charset: Charset) -> String {
    let mut bytes = Vec::new();
    value.serialize(&mut Serializer::with_formatter(&mut bytes, formatter)).expect("every key is a string");
    escaped(String::from_utf8(bytes).expect("JSON is UTF-8"), charset)
}

/// Escapes what the charset lacks, and the control characters that JSON allows but a terminal would obey.
fn escaped(json: String, charset: Charset) -> String {
    let is_ascii = charset == Charset::Ascii;
    // Each such control character has one of these bytes.
    if !is_ascii && !json.bytes().fold(false, |any, byte| any | matches!(byte, 0x7f | 0xc2)) {
        return json;
    }
    json.chars().fold(String::with_capacity(json.len()), |mut out, c| {
        match c.is_control() || (is_ascii && !c.is_ascii()) {
            true => out.extend(c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}"))),
            false => out.push(c),
        }
        out
    })
}

/// A formatter of compact JSON.
struct JsonFormatter {
    /// How many objects are open.
    depth: usize,
    /// Whether the outermost object is left open, for one more field.
    leaves_open: bool,
}

impl Formatter for JsonFormatter {
    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth += 1;
        out.write_all(b"{")
    }

    fn end_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth -= 1;
        if self.leaves_open && self.depth == 0 { Ok(()) } else { out.write_all(b"}") }
    }
}
