//! A sheet as LaTeX in pure ASCII, for a person to paste and change. A few macros give all of its notation.

use std::fmt::Write;

use super::backend::{Backend, CODE, Macro, MathPart, between_holes, macro_name, macros, math_parts, scripts};
use crate::notation::print::Line;
use crate::notation::print::tex_letters::{code, letters, math, push_apart};
use crate::notation::{Count, Notation, Role, TemplateKey, TemplatePiece, Text};
use crate::typeset::sheet::{
    Bar, Definition, DefinitionKind, Item, Label, LabelSuffix, SequenceRow, Sheet, SheetBlock,
};

/// The width of a column, in points.
const COLUMN: f64 = 4.725;
/// The columns of A4 with margins of 2 cm.
pub const PAGE: usize = 102;
/// TeX's largest length is 16,383 points.
pub const WIDEST: usize = 3_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Package {
    Ebproof,
    Bussproofs,
}

pub struct Latex {
    pub package: Package,
    pub standalone: bool,
    pub notation: Notation,
    pub width: usize,
}

/// The macros that every course has, each with its number of arguments.
const MACROS: [(&str, usize, &str); 6] = [
    ("nsphrase", 1, r"\mbox{\ttfamily\frenchspacing #1}"),
    ("kw", 1, r"\mbox{\rmfamily\bfseries #1}"),
    ("nsmeaning", 2, r"\mathcal{#1}[\![\nsphrase{#2}]\!]"),
    ("nsrule", 1, r"\mbox{\fontsize{8}{9}\rmfamily\scshape #1}"),
    ("nsif", 1, r"\mbox{\fontsize{8}{9}\selectfont\ \ if $#1$}"),
    ("nsentry", 1, r"\mbox{$#1$}\qquad\ignorespaces"),
];

/// The macro for an arrow, a configuration, and its rules at the right margin.
const ROW: (&str, usize, &str) =
    ("nsrow", 3, r"\mbox{$#1$\enspace$#2$}\hfill\allowbreak\hspace*{\fill}\quad#3\par\smallskip");

impl Backend for Latex {
    fn start(&mut self, sheet: &Sheet) -> String {
        let package = if self.package == Package::Ebproof { "ebproof" } else { "bussproofs" };
        let (command, parameter) = if self.standalone { ("newcommand", "#") } else { ("providecommand", "\\p") };
        let define = |name: &str, holes: usize, body: String| format!("\\{command}{{\\{name}}}[{holes}]{{{body}}}\n");
        let of_course = macros(sheet).into_iter().map(|Macro { name, holes, template }| {
            let piece = |piece: &TemplatePiece| match *piece {
                TemplatePiece::Symbols(symbols) => between_holes(
                    symbols,
                    |symbols| math(symbols).replace(" / ", "\\mathbin{/}"),
                    |words| format!("\\mbox{{ {} }}", letters(words)),
                ),
                TemplatePiece::Hole(0) if holes[0] == CODE => format!("\\nsphrase{{{parameter}1}}"),
                TemplatePiece::Hole(hole) => format!("{parameter}{}", hole + 1),
            };
            define(&format!("ns{name}"), holes.len(), template.iter().map(piece).collect())
        });
        let fixed = MACROS.into_iter().chain(sheet.templates.contains(&TemplateKey::Arrow).then_some(ROW));
        let fixed = fixed.map(|(name, holes, body)| define(name, holes, body.replace('#', parameter)));
        let definitions: String = of_course.chain(fixed).collect();
        let paper = match self.width.checked_sub(PAGE + 1) {
            Some(_) => format!(",paperwidth={:.0}pt,paperheight=297mm", self.width as f64 * COLUMN + 115.0),
            None => String::new(),
        };
        let start = match self.standalone {
            true => format!(
                "\\documentclass[a4paper]{{article}}\n\\usepackage[margin=2cm{paper}]{{geometry}}\n\
                 \\usepackage{{{package}}}\n{definitions}\\begin{{document}}\n\\begingroup\n"
            ),
            false => format!(
                "% Needs \\usepackage{{{package}}} in the preamble. A macro defined there outranks the one here.\n\
                 \\begingroup\n% \\p1 stands for the first argument, since a beamer frame refuses the usual sign.\n\
                 \\expandafter\\let\\expandafter\\p\\csname c_parameter_token\\endcsname\n{definitions}"
            ),
        };
        let spacing = match self.package {
            Package::Ebproof => "\\ebproofset{separation=9pt, label separation=3pt, right label template=\\inserttext}",
            Package::Bussproofs => "\\def\\ScoreOverhang{0pt}\\def\\defaultHypSeparation{\\hskip 9pt}",
        };
        format!(
            "{start}\\fontsize{{9}}{{12}}\\selectfont\\raggedright\\setlength{{\\parindent}}{{0pt}}\\setlength{{\\parskip}}{{0pt}}\n{spacing}\n"
        )
    }

    fn block(&mut self, block: &SheetBlock) -> String {
        let mut out = String::from("\n");
        match block {
            SheetBlock::Figure(figure) => {
                out.push_str("\\bigskip\n");
                if let Some(name) = &figure.name {
                    let _ = writeln!(out, "{}:\\par\\nopagebreak", prose(name));
                }
                let is_ebproof = self.package == Package::Ebproof;
                out.push_str(if is_ebproof { "{\\centering\\begin{prooftree}\n" } else { "{\\centering\n" });
                self.inference(&figure.root, 1, &mut out);
                out.push_str(if is_ebproof { "\\end{prooftree}" } else { "\\DisplayProof" });
                out.push_str("\\par}\\medskip\n");
            }
            SheetBlock::Rows(rows) => {
                out.push_str("\\medskip\n");
                out.extend(rows.iter().map(|row| self.row(row)));
                out.push_str("\\medskip\n");
            }
            SheetBlock::Legend(definitions) => {
                out.push_str("\\nopagebreak\n");
                out.extend(definitions.chunk_by(|a, b| a.kind == b.kind).map(|alike| self.legend(alike)));
            }
            SheetBlock::Notes(notes) => {
                let lines = notes.iter().flat_map(|note| note.wrapped_in([self.width; 2], self.notation.medium));
                out.extend(lines.map(|line| format!("\\mbox{{{}}}\\par\n", prose(&line))));
            }
        }
        out
    }

    fn end(&mut self) -> String {
        format!("\\par\\endgroup\n{}", if self.standalone { "\\end{document}\n" } else { "" })
    }
}

impl Latex {
    /// Sets a legend. Short entries share a line.
    fn legend(&self, definitions: &[Definition]) -> String {
        /// TeX holds a paragraph in memory.
        const PARAGRAPH: usize = 200;
        let entry = |definition: &Definition| {
            let set = |line: &Text| match definition.kind {
                DefinitionKind::Phrase => format!("\\nsphrase{{{}}}", phrase(line)),
                DefinitionKind::Formula | DefinitionKind::Conditions => formula(line),
            };
            let lines: Vec<String> = definition.lines(self.width, self.notation.medium).iter().map(set).collect();
            let separator = if definition.kind == DefinitionKind::Conditions { "\\enspace " } else { " = " };
            let (name, meaning) = (formula(&definition.name), lines.join("}\\par\n\\nsentry{\\qquad "));
            let entry = format!("\\nsentry{{{name}{separator}{meaning}}}");
            if lines.len() > 1 { format!("\\par{entry}\\par\n") } else { entry + "\n" }
        };
        definitions.chunks(PARAGRAPH).map(|some| some.iter().map(entry).collect::<String>() + "\\par\n").collect()
    }

    fn row(&self, row: &SequenceRow) -> String {
        let arrow = self.line(&self.notation.arrow(row.arrow.unwrap_or(Count::ONE)));
        let arrow = if row.arrow.is_some() { arrow } else { format!("\\phantom{{{arrow}}}") };
        let configuration = mark(&row.mark) + &self.line(&row.configuration);
        format!("\\nsrow{{{arrow}}}{{{configuration}}}{{{}}}\n", prose(&row.label()))
    }

    fn line(&self, line: &Line) -> String {
        match line {
            Line::Text(text) => formula(text),
            Line::Phrase(text) => phrase(text),
            Line::Code(text) => format!("\\nsphrase{{{}}}", phrase(text)),
            Line::Filled(key, holes) => {
                let holes: String = holes.iter().map(|hole| format!("{{{}}}", self.line(hole))).collect();
                format!("\\ns{}{holes}", macro_name(self.notation, *key))
            }
        }
    }

    /// Premises come first, as both packages need, and are indented by their depth.
    fn inference(&self, item: &Item, depth: usize, out: &mut String) {
        item.premises.iter().for_each(|premise| self.inference(premise, depth + 1, out));
        let (conclusion, count, label) =
            (mark(&item.mark) + &self.line(&item.conclusion), item.premises.len(), label(&item.label));
        let is_hypothesis = item.bar == Bar::None && count == 0;
        out.push_str(&"  ".repeat(depth));
        let _ = match (self.package, item.bar) {
            (Package::Ebproof, _) if is_hypothesis => writeln!(out, "\\hypo{{{conclusion}}}"),
            (Package::Bussproofs, _) if is_hypothesis => writeln!(out, "\\AxiomC{{${conclusion}$}}"),
            (Package::Ebproof, bar) => {
                let style = bar.select("[no rule]", "", "[dashed]");
                let label = if label.contains(['[', ']']) { format!("{{{label}}}") } else { label };
                let label = if label.is_empty() { label } else { format!("[{label}]") };
                writeln!(out, "\\infer{style}{count}{label}{{{conclusion}}}")
            }
            (Package::Bussproofs, bar) => {
                let style = bar.select("\\noLine", "", "\\dashedLine");
                let axiom = if count == 0 { "\\AxiomC{}" } else { "" };
                let label = if label.is_empty() { label } else { format!("\\RightLabel{{{label}}}") };
                let arity = ["Unary", "Unary", "Binary", "Trinary", "Quaternary", "Quinary"][count];
                writeln!(out, "{axiom}{label}{style}\\{arity}InfC{{${conclusion}$}}")
            }
        };
    }
}

fn mark(mark: &Text) -> String {
    if mark.is_empty() { String::new() } else { format!("\\mbox{{{}}}", prose(mark)) }
}

fn label(label: &Label) -> String {
    match &label.suffix {
        LabelSuffix::Nothing => prose(&label.name),
        LabelSuffix::Conditions(conditions) => format!("{}\\nsif{{{}}}", prose(&label.name), formula(conditions)),
        LabelSuffix::Note(number) => format!("{}\\nsrule{{ ({number})}}", prose(&label.name)),
    }
}

/// Sets text for the inside of `\nsphrase`.
fn phrase(text: &Text) -> String {
    let piece = |(role, piece): (Role, &str)| match role {
        Role::Keyword => format!("\\kw{{{}}}", letters(piece)),
        Role::Meta | Role::Math => format!("${}$", formula(&Text::of(role, piece))),
        _ => code(piece),
    };
    text.pieces().map(piece).collect()
}

/// Sets text for text mode.
fn prose(text: &Text) -> String {
    let piece = |(role, piece): (Role, &str)| match role {
        Role::Plain | Role::Dim | Role::Heading | Role::Bad | Role::Good | Role::Changed => letters(piece),
        Role::RuleName => {
            let (stem, above, below) = scripts(piece);
            let script =
                |sign, text: &str| Some(format!("{sign}{{\\mathrm{{{}}}}}", math(text))).filter(|_| !text.is_empty());
            let scripts: String = [script('^', above), script('_', below)].into_iter().flatten().collect();
            let scripts = if scripts.is_empty() { scripts } else { format!("${scripts}$") };
            format!("\\nsrule{{{}{scripts}}}", letters(stem))
        }
        Role::Meta | Role::Math => format!("${}$", formula(&Text::of(role, piece))),
        _ => format!("\\nsphrase{{{}}}", phrase(&Text::of(role, piece))),
    };
    text.pieces().map(piece).collect()
}

/// Sets text for math mode.
fn formula(text: &Text) -> String {
    let mut out = String::new();
    for part in math_parts(text) {
        let markup = match part {
            MathPart::Meaning(letter, inside) => format!("\\nsmeaning{{{letter}}}{{{}}}", phrase(&inside)),
            MathPart::Keyword(word) => format!("\\kw{{{}}}", letters(word)),
            MathPart::Code(symbols) => format!("\\nsphrase{{{}}}", code(symbols)),
            MathPart::Symbols(symbols) => math(symbols),
            MathPart::Power(sign) => format!("^{{{}}}", math(sign)),
            MathPart::Metavariable { letter, subscript, primes } => {
                let letter =
                    if letter.chars().count() > 1 { format!("\\mathit{{{}}}", math(&letter)) } else { math(&letter) };
                match subscript.len() {
                    0 => letter + &primes,
                    1 => format!("{letter}{primes}_{subscript}"),
                    _ => format!("{letter}{primes}_{{{subscript}}}"),
                }
            }
            MathPart::Prose(role, words) => format!("\\mbox{{{}}}", prose(&Text::of(role, words))),
        };
        push_apart(&mut out, &markup);
    }
    out
}
