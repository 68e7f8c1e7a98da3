//! What the name of a metavariable says about it.

use crate::base::Name;
use crate::notation::parse::{canonical, stem};
use crate::rules::schema::{Category, List};
use crate::syntax::{Sort, Word, is_a_name};

/// The letters of one rule file: the built-in ones, and those of its `letters` lines.
#[derive(Default)]
pub struct Letters {
    declared: Vec<(String, Category)>,
}

/// The letter of a name that is only a letter, digits and primes.
pub fn letter(name: &str) -> Option<char> {
    let mut letters = stem(name).chars();
    letters.next().filter(|_| letters.next().is_none())
}

/// The letter of `ai` or `zj`, and the list that it stands for.
pub fn listed(name: &str) -> Option<(char, List)> {
    match name.trim_end_matches('\'').chars().collect::<Vec<_>>()[..] {
        [letter, 'i'] => Some((letter, List::Values)),
        [letter, 'j'] => Some((letter, List::Variables)),
        _ => None,
    }
}

impl Letters {
    /// What a word stands for, if its letter says so.
    pub fn category(&self, word: &str) -> Option<Category> {
        let name = canonical(word);
        match stem(&name) {
            stem if let Some(&(_, category)) = self.declared.iter().rfind(|(letter, _)| letter == stem) => {
                Some(category)
            }
            "S" | "s" | "C" | "c" => Some(Category::Phrase(Sort::Statement)),
            "a" | "e" | "E" => Some(Category::Phrase(Sort::Number)),
            "b" | "B" => Some(Category::Phrase(Sort::Truth)),
            "x" | "y" | "z" | "I" => Some(Category::Variable),
            _ => None,
        }
    }

    pub fn sort(&self, word: &str) -> Option<Sort> {
        if let Some(Category::Phrase(sort)) = self.category(word) { Some(sort) } else { None }
    }

    /// Takes in the `D` of `syntax D ::= …`, unless it is the letter of a sort already.
    pub fn declare_sort(&mut self, word: &str) {
        if self.sort(word).is_none() {
            let letter = stem(&canonical(word)).to_string();
            let category = Category::Phrase(Sort::Declared(Name::new(&letter)));
            self.declared.push((letter, category));
        }
    }

    /// Takes in the sorts that a file under this one declares. Its own letters outrank those.
    pub fn inherit_sorts(&mut self, below: &Letters) {
        let is_a_sort = |(letter, category): &&(String, Category)| matches!(category, Category::Phrase(Sort::Declared(name)) if name.as_str() == letter);
        let inherited = below.declared.iter().filter(is_a_sort).filter(|entry| !self.declared.contains(entry));
        self.declared.splice(..0, inherited.cloned().collect::<Vec<_>>());
    }

    /// Takes in the words of `letters v w for x`.
    pub fn declare(&mut self, words: &[&str]) -> Result<(), &'static str> {
        let [letters @ .., "for", model] = words else {
            return Err("this needs new letters, `for`, and a letter that natsem knows");
        };
        let category = match &*canonical(model) {
            "σ" | "sigma" | "st" => Category::Store,
            "n" => Category::Value,
            model => self.category(model).ok_or("after `for` stands one of `S`, `a`, `b`, `x`, `n` and `σ`")?,
        };
        let letters: Vec<String> = letters.iter().map(|letter| canonical(letter.trim_end_matches(','))).collect();
        let is_free = |letter: &String| is_a_name(letter) && stem(letter) == letter && Word::kind_of(letter).is_none();
        if letters.is_empty() || !letters.iter().all(is_free) {
            return Err("a new letter is a name that is no keyword, with no digit or prime after it");
        }
        self.declared.extend(letters.into_iter().map(|letter| (letter, category)));
        Ok(())
    }
}
