//! The values of a rule file's own, and the conditions about them: `cons n l`, `(S, env)`, `env[p ↦ S]`, `p ∈ env`.

use super::symbols::BINDING_SYMBOLS;
use super::{Grammar, TokenRun};
use crate::base::Diagnostic;
use crate::base::words::{count, quote};
use crate::notation::Signature;
use crate::syntax::{Data, Gap, TokenTree, TreeKind, normal_form};

/// The outermost shape of a value.
pub enum DataSyntax<'a> {
    /// A constructor or a tuple, with its parts.
    Built(Data, Vec<TokenRun<'a>>),
    /// A map by its name, or else the empty one, with the keys and values of its updates.
    Map(Option<TokenRun<'a>>, Vec<[TokenRun<'a>; 2]>),
    /// A name, a formula or a phrase, without any brackets around it.
    Other(TokenRun<'a>),
}

/// A condition that is no boolean expression.
pub enum RelationSyntax<'a> {
    Any(TokenRun<'a>),
    HasKey {
        key: TokenRun<'a>,
        map: TokenRun<'a>,
        holds: bool,
    },
    /// The sides of `=` or `≠`, which may be values of any kind.
    Equal {
        sides: [TokenRun<'a>; 2],
        holds: bool,
    },
}

impl<'a> TokenRun<'a> {
    /// What its commas separate.
    pub fn items(self) -> Vec<TokenRun<'a>> {
        self.0.split(|token| token.is_symbol(',')).map(TokenRun).collect()
    }

    /// What stands before and after the first place where `length_of` finds so many tokens.
    fn split_where(self, length_of: impl Fn(TokenRun<'a>) -> Option<usize>) -> Option<[TokenRun<'a>; 2]> {
        let (at, length) = (1..self.len()).find_map(|at| Some((at, length_of(self.skip(at))?)))?;
        (at + length < self.len()).then(|| [TokenRun(&self.0[..at]), self.skip(at + length)])
    }
}

/// The arguments of a constructor. Blanks part them, but for those inside one meaning such as `A⟦a⟧ σ`.
fn arguments(run: TokenRun) -> Vec<TokenRun> {
    let is_joined = |before: &TokenTree, token: &TokenTree| token.gap == Gap::None || before.is_group('⟦');
    run.0.chunk_by(is_joined).map(TokenRun).collect()
}

impl<'a> Grammar<'a> {
    /// The constructor that `run` starts with.
    pub fn constructor_in(&self, run: TokenRun<'a>, signature: &Signature) -> Option<Data> {
        let first = run.first().filter(|first| first.kind == TreeKind::Word)?;
        signature.constructor(&normal_form(self.slice(first.span)))
    }

    pub fn data(&self, mut run: TokenRun<'a>, signature: &Signature) -> Result<DataSyntax<'a>, Diagnostic> {
        while let Some(group) = run.single().filter(|only| only.is_group('(') || only.is_group('⟨')) {
            match TokenRun(group.inside).items() {
                items if items.iter().any(|item| item.is_empty()) => {
                    return Err(Diagnostic::error("a value is missing").at(group.span, "in these brackets"));
                }
                items if let Ok(count @ 2..) = u8::try_from(items.len()) => {
                    return Ok(DataSyntax::Built(Data::Tuple(count), items));
                }
                _ => run = TokenRun(group.inside),
            }
        }
        if let Some(data @ Data::Named(name, wanted)) = self.constructor_in(run, signature) {
            let (rest, wanted) = (run.skip(1), usize::from(wanted));
            let given = match rest.single() {
                _ if wanted == 1 && !rest.is_empty() => vec![rest],
                Some(list) if list.is_group('(') && wanted > 1 => TokenRun(list.inside).items(),
                _ => arguments(rest),
            };
            if given.len() == wanted && given.iter().all(|argument| !argument.is_empty()) {
                return Ok(DataSyntax::Built(data, given));
            }
            let message = format!("{} takes {}, not {}", quote(name.as_str()), count(wanted, "value"), given.len());
            let advice = match wanted {
                1.. if given.len() > wanted => "put a value of several words in brackets",
                _ => "its `signal` or `values` line has a letter for each value",
            };
            return Err(Diagnostic::error(message).at(run.span(), "here").help(advice));
        }
        let Some(first) = run.first().filter(|_| run.skip(1).iter().all(|update| update.is_group('['))) else {
            return Ok(DataSyntax::Other(run));
        };
        let (base, lists) = match first.kind {
            TreeKind::Word if run.len() > 1 => (Some(TokenRun(&run.0[..1])), run.skip(1)),
            TreeKind::Symbol('∅') => (None, run.skip(1)),
            TreeKind::Group('{' | '[') => (None, run),
            _ => return Ok(DataSyntax::Other(run)),
        };
        let items = lists.iter().filter(|list| !list.inside.is_empty()).flat_map(|list| TokenRun(list.inside).items());
        let entries = items.map(|item| item.split_where(|rest| rest.starts_with_symbol(BINDING_SYMBOLS))).collect();
        Ok(match entries {
            Some(entries) => DataSyntax::Map(base, entries),
            None => DataSyntax::Other(run),
        })
    }

    /// The relation that is all of a condition, if it has that shape.
    pub fn relation(&self, run: TokenRun<'a>) -> Option<RelationSyntax<'a>> {
        let word_at = |rest: TokenRun| rest.first().map(|first| self.slice(first.span));
        if word_at(run) == Some("any")
            && run.len() > 1
            && run.skip(1).starts_with_symbol(&["=", "<", ">", "+", "*"]).is_none()
        {
            return Some(RelationSyntax::Any(run.skip(1)))
                .filter(|_| run.len() == 2 || self.integer(run.skip(1)).is_some());
        }
        for (spellings, holds) in [(["∉", "notin"], false), (["∈", "in"], true)] {
            let found = run.split_where(|rest| spellings.contains(&word_at(rest)?).then_some(1));
            if let Some([key, map]) = found.filter(|[key, _]| !key.has_symbol(&["="])) {
                // `p ∈ dom(env)` says the same.
                let is_domain = word_at(map) == Some("dom") && map.len() > 1;
                return Some(RelationSyntax::HasKey { key, map: map.skip(usize::from(is_domain)), holds });
            }
        }
        let unequal = run.split_where(|rest| rest.starts_with_symbol(&["≠", "!=", "<>", "/="]));
        match self.sides(run)[..] {
            [left, right] if !left.is_empty() && !right.is_empty() => {
                Some(RelationSyntax::Equal { sides: [left, right], holds: true })
            }
            _ => Some(RelationSyntax::Equal { sides: unequal?, holds: false }),
        }
    }

    /// What `and` joins outside brackets, unless an `or` there binds looser.
    pub fn conjuncts(&self, run: TokenRun<'a>) -> Vec<TokenRun<'a>> {
        let is_one_of = |token: &TokenTree, words: &[&str]| words.contains(&self.slice(token.span));
        if run.iter().any(|token| is_one_of(token, &["or", "∨", "|"])) {
            return vec![run];
        }
        run.0.split(|token| is_one_of(token, &["and", "∧"])).map(TokenRun).collect()
    }
}
