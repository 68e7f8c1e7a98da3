//! Which files a rule set consists of, from the bottom up.

use std::path::Path;
use std::sync::Arc;

use super::parse::{Directive, RuleFile};
use super::request::EXTENSION;
use super::{Addition, NamedBy, RuleFileReader, RuleRequest, RuleSet};
use crate::base::{Diagnostic, Source, limits};
use crate::syntax::Errors;

#[derive(Clone)]
pub struct Layer {
    pub file: Arc<RuleFile>,
    pub origin: LayerOrigin,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LayerOrigin {
    /// The machine's own transitions follow its rules.
    Course(RuleSet),
    Addition(Addition),
    User,
}

impl Layer {
    pub fn course(&self) -> Option<RuleSet> {
        if let LayerOrigin::Course(course) = self.origin { Some(course) } else { None }
    }

    /// The addition that it is, if a copy of its lines in another file would not mean the same.
    pub fn named_addition(&self) -> Option<Addition> {
        let is_named = |addition| Addition::AUTOMATIC.contains(&addition) || Addition::SCOPES.contains(&addition);
        if let LayerOrigin::Addition(addition) = self.origin
            && is_named(addition)
        {
            Some(addition)
        } else {
            None
        }
    }

    /// Whether its rules may be about the core's phrases, so that they must be read before a run.
    pub fn may_replace_rules(&self) -> bool {
        self.origin == LayerOrigin::User || self.named_addition().is_some()
    }

    /// The same layer with its small-step part.
    pub fn whole(&self) -> Layer {
        match self.origin {
            LayerOrigin::Course(set) => Layer::read(self.origin, set.id(), set.text()),
            LayerOrigin::Addition(addition) => Layer::read(self.origin, addition.id(), addition.text()),
            LayerOrigin::User => self.clone(),
        }
    }

    /// The layer of a built-in file, without its small-step part, which most runs never need.
    fn built_in(origin: LayerOrigin, name: &str, text: &str) -> Layer {
        Layer::read(origin, name, text.split_once("\nsmall-step").map_or(text, |(big, _)| big))
    }

    fn read(origin: LayerOrigin, name: &str, text: &str) -> Layer {
        let file =
            RuleFile::read(Source::new(format!("{name}.rules"), text)).expect("the tests read the built-in files");
        Layer { file: Arc::new(file), origin }
    }

    pub fn of(addition: Addition) -> Layer {
        Layer::built_in(LayerOrigin::Addition(addition), addition.id(), addition.text())
    }
}

pub fn layers(requests: &[RuleRequest], named_by: NamedBy, read: RuleFileReader) -> Result<Vec<Layer>, Errors> {
    let mut stack = Layers { layers: vec![Layer::of(Addition::Common)], open: Vec::new(), requests: 0, read };
    if !requests.first().is_some_and(RuleRequest::is_a_course) {
        stack.layers.extend(course(RuleSet::Simpl));
    }
    for request in requests {
        stack.count_request().map_err(|error| vec![error])?;
        match request {
            RuleRequest::Course(set) => {
                while stack.layers.pop_if(|layer| layer.course().is_some()).is_some() {}
                stack.layers.extend(course(*set));
            }
            RuleRequest::Addition(addition) => stack.add_built_in(*addition),
            RuleRequest::File(path) => stack.add(path, named_by, &|error| error)?,
        }
    }
    Ok(with_additions(stack.layers, &[]))
}

/// Puts the automatic additions right on the course, and `more` with them. So a later file may use their signals, and
/// its forms take the place of theirs.
pub fn with_additions(mut layers: Vec<Layer>, more: &[Addition]) -> Vec<Layer> {
    let taken = Addition::AUTOMATIC.map(|addition| {
        let place = layers.iter().position(|layer| layer.origin == LayerOrigin::Addition(addition));
        place.map(|place| layers.remove(place)).or_else(|| more.contains(&addition).then(|| Layer::of(addition)))
    });
    let course = layers.iter().rposition(|layer| layer.course().is_some()).unwrap_or(0);
    let scope = layers[..course].iter().position(
        |layer| matches!(layer.origin, LayerOrigin::Addition(addition) if Addition::SCOPES.contains(&addition)),
    );
    let scope = scope.map(|place| layers.remove(place));
    let above = course + usize::from(scope.is_none());
    layers.splice(above..above, taken.into_iter().flatten().chain(scope));
    layers
}

/// The layers of a course: those that it is based on, and its own.
fn course(set: RuleSet) -> Vec<Layer> {
    let sets = Vec::from_iter(std::iter::successors(Some(set), |set| set.base()));
    sets.into_iter().rev().map(|set| Layer::built_in(LayerOrigin::Course(set), set.id(), set.text())).collect()
}

/// Its errors quote its lines, so they are shown only if it is surely meant for a rule file.
fn read_file(source: &Arc<Source>, named_by: NamedBy) -> Result<RuleFile, Option<Errors>> {
    let name = source.file.as_ref().map_or(source.name.clone(), |file| file.display().to_string());
    let may_quote =
        || named_by == NamedBy::User || (name.ends_with(EXTENSION) && RuleFile::has_a_directive_or_bar(source));
    RuleFile::read(source.clone()).map_err(|errors| may_quote().then_some(errors))
}

struct Layers<'a> {
    layers: Vec<Layer>,
    /// The files whose bases are being read, outermost first.
    open: Vec<Arc<Source>>,
    /// How many courses and files have been named so far.
    requests: usize,
    read: RuleFileReader<'a>,
}

impl Layers<'_> {
    fn count_request(&mut self) -> Result<(), Diagnostic> {
        self.requests += 1;
        let error =
            || Diagnostic::error(format!("a rule set may name courses and files {} times", limits::RULE_REQUESTS));
        if self.requests > limits::RULE_REQUESTS { Err(error()) } else { Ok(()) }
    }

    /// `placed` says where the file was asked for.
    fn add(&mut self, path: &Path, named_by: NamedBy, placed: &dyn Fn(Diagnostic) -> Diagnostic) -> Result<(), Errors> {
        let refuse = |error: Diagnostic| vec![placed(error)];
        let source = (self.read)(path, named_by).map_err(refuse)?;
        if let Some(start) = self.open.iter().position(|open| open.is_version_of(&source)) {
            let names: Vec<&str> = self.open[start..].iter().chain([&source]).map(|open| &*open.name).collect();
            let error = Diagnostic::error(format!("a file is based on itself: {}", names.join(" is based on ")));
            return Err(refuse(error.help("one of them must be based on a course, such as `eth`, or on nothing")));
        }
        if self.layers.iter().any(|layer| layer.file.source.is_version_of(&source)) {
            return Ok(());
        }
        if self.open.len() + self.layers.iter().filter(|layer| layer.origin == LayerOrigin::User).count()
            >= limits::RULE_FILES
        {
            return Err(refuse(Diagnostic::error(format!("a rule set is limited to {} files", limits::RULE_FILES))));
        }
        let no_rule_file = || {
            let error = Diagnostic::error(format!("{} is not a rule file", source.name));
            refuse(error.help("if it is meant for one, choose it yourself as the rule set, to see what is wrong in it"))
        };
        let mut file = read_file(&source, named_by).map_err(|errors| errors.unwrap_or_else(no_rule_file))?;
        self.open.push(source.clone());
        for line in file.lines.iter().filter(|line| line.keyword == Directive::BasedOn) {
            let placed = |error: Diagnostic| error.at(line.argument, "named here").within(&source);
            let bases =
                RuleRequest::list(file.slice(line.argument)).map_err(|why| vec![placed(Diagnostic::error(why))])?;
            for base in bases {
                self.count_request().map_err(|error| vec![placed(error)])?;
                match base.relative_to(&source) {
                    RuleRequest::Course(set) => self.put_under(set),
                    RuleRequest::Addition(addition) => self.add_built_in(addition),
                    RuleRequest::File(path) => self.add(&path, NamedBy::File, &placed)?,
                }
            }
        }
        self.open.pop();
        self.layers.iter().for_each(|below| file.letters.inherit_sorts(&below.file.letters));
        self.layers.push(Layer { file: Arc::new(file), origin: LayerOrigin::User });
        Ok(())
    }

    fn add_built_in(&mut self, addition: Addition) {
        if addition != Addition::Common {
            let gives_way =
                |other| other == addition || [other, addition].iter().all(|scope| Addition::SCOPES.contains(scope));
            self.layers.retain(|layer| !matches!(layer.origin, LayerOrigin::Addition(other) if gives_way(other)));
            self.layers.push(Layer::of(addition));
        }
    }

    /// A course that a file is based on takes the place of the one in force, under the files that are on that.
    fn put_under(&mut self, set: RuleSet) {
        let start = self.layers.iter().rposition(|layer| layer.course() == Some(RuleSet::Simpl)).unwrap_or(0);
        let length = self.layers[start..].iter().take_while(|layer| layer.course().is_some()).count();
        self.layers.splice(start..start + length, course(set));
    }
}
