//! A rule set: files on top of one another, of which the later ones have the last word.

mod automatic;
mod in_force;

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::sync::{Arc, Mutex, OnceLock};

use super::compile::Setting;
use super::compile::plan::Plan;
use super::layers::{self, Layer, LayerOrigin};
use super::parse::{self, Declarations, Vocabulary};
use super::{
    Addition, Constructors, NamedBy, RuleFileReader, RuleRequest, RuleSchema, RuleSet, SemanticsOptions, StepKind,
};
use crate::base::words::quote;
use crate::base::{Diagnostic, Name, Source};
use crate::notation::{Course, RuleId};
use crate::syntax::{Constructor, Data, Dialect, Errors, Production, Schematic, Term};
use automatic::Extender;

pub struct Rules {
    /// What it was made from, to make it again.
    pub requests: Vec<RuleRequest>,
    /// The part of the files whose rules these are.
    pub step_kind: StepKind,
    pub course: &'static Course,
    pub options: SemanticsOptions,
    pub dialect: Arc<Dialect>,
    pub(super) layers: Vec<LoadedLayer>,
    /// The rules of `print a` and `read x`, which stand for those of every `print` and `read`.
    effects: OnceLock<Vec<Arc<RuleSchema>>>,
    pub(super) setting: Setting,
    plans: Mutex<HashMap<Constructor, Arc<Plan>>>,
    pub extender: Arc<Extender>,
    small_steps: OnceLock<Box<Rules>>,
}

/// A layer with what has been read from it.
pub(super) struct LoadedLayer {
    pub layer: Layer,
    /// The productions that it declares. Earlier rules for them no longer hold.
    pub productions: Vec<Production>,
    /// A course whose rules have `A⟦ ⟧` for premises is passed over where expressions are derived.
    derives_expressions: bool,
    step_kind: StepKind,
    vocabulary: Vocabulary,
    /// Its rules. Those of a built-in file are read only when they are needed, which most runs never do.
    schemas: OnceLock<Vec<Arc<RuleSchema>>>,
}

impl LoadedLayer {
    pub fn schemas(&self) -> &[Arc<RuleSchema>] {
        let read = || {
            parse::schemas(&self.layer.file, self.step_kind, &self.vocabulary)
                .expect("the tests read the built-in files")
        };
        self.schemas.get_or_init(read)
    }
}

impl Rules {
    pub fn of(course: RuleSet) -> Arc<Rules> {
        static COURSES: [OnceLock<Arc<Rules>>; RuleSet::ALL.len()] = [const { OnceLock::new() }; _];
        let make = || {
            Rules::build(&[RuleRequest::Course(course)], NamedBy::User, &mut |_, _| {
                unreachable!("a course names no file")
            })
        };
        COURSES[course as usize].get_or_init(|| Arc::new(make().expect("the tests read the built-in files"))).clone()
    }

    pub fn load(requests: &[RuleRequest], named_by: NamedBy, read: RuleFileReader) -> Result<Arc<Rules>, Errors> {
        match requests {
            [] => Ok(Rules::of(RuleSet::default())),
            [RuleRequest::Course(course)] => Ok(Rules::of(*course)),
            _ => Rules::build(requests, named_by, read).map(Arc::new),
        }
    }

    fn build(requests: &[RuleRequest], named_by: NamedBy, read: RuleFileReader) -> Result<Rules, Errors> {
        Rules::of_layers(requests, layers::layers(requests, named_by, read)?, StepKind::Big)?.with_small_steps()
    }

    /// Reads the small-step parts now, if a user's file has one that may be wrong.
    pub(super) fn with_small_steps(self) -> Result<Rules, Errors> {
        if self.files().next().is_some() {
            let steps = self.read_small_steps()?;
            self.small_steps.get_or_init(|| steps);
        }
        Ok(self)
    }

    fn read_small_steps(&self) -> Result<Box<Rules>, Errors> {
        let layers = self.layers.iter().map(|loaded| loaded.layer.whole()).collect();
        Rules::of_layers(&self.requests, layers, StepKind::Small).map(Box::new)
    }

    /// The same files, with the rules, names and notation of their small-step parts.
    pub fn small_steps(&self) -> &Rules {
        match self.step_kind {
            StepKind::Big => {
                self.small_steps.get_or_init(|| self.read_small_steps().expect("the tests read the built-in files"))
            }
            StepKind::Small => self,
        }
    }

    pub fn in_step_kind(&self, step_kind: StepKind) -> &Rules {
        if step_kind == StepKind::Small { self.small_steps() } else { self }
    }

    pub(super) fn of_layers(
        requests: &[RuleRequest],
        unloaded: Vec<Layer>,
        step_kind: StepKind,
    ) -> Result<Rules, Errors> {
        let (mut declarations, mut layers) = (Declarations::new(step_kind), Vec::<LoadedLayer>::new());
        let (extender, mut expression_signals) = (Arc::new(Extender::new(requests, &unloaded)), Vec::<Data>::new());
        for layer in unloaded {
            let productions = declarations.apply_layer(&layer)?;
            let schemas = OnceLock::new();
            if layer.course().is_some() {
                declarations.options.replaced = Constructors::NONE;
            } else if layer.may_replace_rules() {
                let parsed = parse::schemas(&layer.file, step_kind, &declarations.vocabulary())?;
                let parsed = schemas.get_or_init(|| parsed);
                let constructors = parsed.iter().flat_map(|schema| schema.constructors());
                declarations.options.replaced = constructors.fold(declarations.options.replaced, Constructors::with);
                for schema in parsed.iter().filter(|schema| schema.gives_a_signal(&schema.conclusion)) {
                    let (given, all) = (schema.conclusion.result().as_data(), &declarations.course.signature.signals);
                    let new = Vec::from_iter(all.iter().filter(|&signal| {
                        given.is_none_or(|given| given == *signal) && !expression_signals.contains(signal)
                    }));
                    expression_signals.extend(new);
                    // A side condition cannot end in a signal.
                    declarations.options.derives_expressions = true;
                }
            }
            let vocabulary = match (layer.course(), step_kind) {
                (Some(_), StepKind::Big) => Vocabulary::default(),
                (Some(_), StepKind::Small) => layers[0].vocabulary.clone(),
                (None, _) => declarations.vocabulary(),
            };
            layers.push(LoadedLayer {
                step_kind,
                layer,
                productions,
                vocabulary,
                derives_expressions: declarations.options.derives_expressions,
                schemas,
            });
        }
        let Declarations { mut course, mut options, mut dialect, .. } = declarations;
        // In a small-step rule, an expression that is taken whole is always a condition.
        options.derives_expressions &= step_kind == StepKind::Big;
        dialect.closers = course.closers;
        if step_kind == StepKind::Small {
            course.keep_only_components();
        }
        let (requests, course, dialect) = (requests.to_vec(), course.interned(), Arc::new(dialect));
        let (effects, plans, small_steps) = Default::default();
        let setting = Setting { course, derives_expressions: options.derives_expressions, expression_signals };
        let mut rules = Rules {
            requests,
            step_kind,
            course,
            options,
            dialect,
            layers,
            effects,
            setting,
            plans,
            extender,
            small_steps,
        };
        rules.refuse_clashes().map_err(|error| vec![error])?;
        if step_kind == StepKind::Big && rules.only_adds_loop_cases() {
            (rules.options.replaced, rules.options.has_loop_cases) =
                (options.replaced.without(Constructor::While), true);
        }
        Ok(rules)
    }

    fn refuse_clashes(&self) -> Result<(), Diagnostic> {
        let is_built_in = |loaded: &&LoadedLayer| loaded.layer.origin != LayerOrigin::User;
        let ids =
            |loaded: &LoadedLayer| loaded.layer.file.rules(self.step_kind).map(|rule| rule.id).collect::<Vec<_>>();
        let mut seen: HashSet<RuleId> = self.layers.iter().filter(is_built_in).flat_map(ids).collect();
        if self.user_layers().flat_map(ids).all(|id| seen.insert(id)) {
            return Ok(());
        }
        let mut named = HashMap::new();
        // A user's rule may have the name of one that they never asked for.
        let is_automatic = |loaded: &&LoadedLayer| {
            loaded.layer.named_addition().is_some_and(|addition| Addition::AUTOMATIC.contains(&addition))
        };
        let unasked = Vec::from_iter(self.layers.iter().filter(is_automatic).map(|loaded| &loaded.layer.file.source));
        for schema in
            self.listed().into_iter().filter(|schema| !unasked.iter().any(|file| Arc::ptr_eq(file, &schema.source)))
        {
            if let Some(earlier) = named.insert(schema.id, schema) {
                let (blamed, other) = if self.is_built_in(schema) { (earlier, schema) } else { (schema, earlier) };
                let error = Diagnostic::error(format!("two rules are named {}", quote(blamed.id.id())));
                let place = format!("line {} of {}", other.source.line_of(other.name_span.start), other.source.name);
                let error = error.at(blamed.name_span, "this is one").within(&blamed.source);
                return Err(error.help(format!("the other is on {place}; give each a name of its own")));
            }
        }
        Ok(())
    }

    /// The course under all its files.
    pub fn base(&self) -> RuleSet {
        self.layers.iter().rev().find_map(|loaded| loaded.layer.course()).unwrap_or_default()
    }

    /// Whether a file says which course it goes on.
    pub fn is_based_by_a_file(&self) -> bool {
        self.user_layers()
            .flat_map(|loaded| &loaded.layer.file.lines)
            .any(|line| line.keyword == parse::Directive::BasedOn)
    }

    pub fn has_addition(&self, addition: Addition) -> bool {
        self.layers.iter().any(|loaded| loaded.layer.origin == LayerOrigin::Addition(addition))
    }

    pub(super) fn user_layers(&self) -> impl Iterator<Item = &LoadedLayer> {
        self.layers.iter().filter(|loaded| loaded.layer.origin == LayerOrigin::User)
    }

    /// The user's rule files.
    pub fn files(&self) -> impl Iterator<Item = &Arc<Source>> {
        self.user_layers().map(|loaded| &loaded.layer.file.source)
    }

    pub(super) fn user_schemas(&self) -> impl Iterator<Item = &Arc<RuleSchema>> {
        self.user_layers().flat_map(LoadedLayer::schemas)
    }

    pub fn is_built_in(&self, schema: &RuleSchema) -> bool {
        !self.files().any(|file| Arc::ptr_eq(file, &schema.source))
    }

    /// The productions that a user's file declares, or an addition that the user asked for.
    pub fn added_productions(&self) -> impl Iterator<Item = Production> {
        let is_added =
            |production: &Production| self.layers[1..].iter().any(|loaded| loaded.productions.contains(production));
        self.dialect.productions.iter().copied().filter(is_added)
    }

    /// Whether the two were read from the same texts.
    pub fn is_like(&self, other: &Rules) -> bool {
        let texts =
            |rules: &'_ Rules| rules.layers.iter().map(|loaded| loaded.layer.file.source.clone()).collect::<Vec<_>>();
        let (one, other) = (texts(self), texts(other));
        one.len() == other.len() && one.iter().zip(&other).all(|(one, other)| one.text() == other.text())
    }

    /// Whether a phrase may mean more than the built-in rules and the counting loops make of its own variables.
    pub fn is_extended(&self) -> bool {
        self.layers.iter().any(|loaded| loaded.layer.may_replace_rules())
    }

    /// The variables that the user's rules name themselves, whatever the program.
    pub fn variables(&self) -> Vec<Name> {
        self.user_schemas()
            .flat_map(|schema| schema.subterms())
            .filter_map(|term| if let Term::Name(name) = term { Some(*name) } else { None })
            .collect()
    }

    /// Whether some rule reads or writes a cell.
    pub fn has_cells(&self) -> bool {
        let added = self.layers.iter().filter(|loaded| loaded.layer.may_replace_rules());
        let mut terms = added.flat_map(LoadedLayer::schemas).flat_map(|schema| schema.subterms());
        terms.any(|term| term.parts_of(Constructor::Schematic(Schematic::Cell)).is_some())
    }
}

/// A rule set is shown as its course and its files: `eth`, or `eth + loops.rules`.
impl fmt::Display for Rules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.base().fmt(f)?;
        self.layers[1..].iter().try_for_each(|loaded| match loaded.layer.origin {
            LayerOrigin::Course(_) => Ok(()),
            LayerOrigin::Addition(addition) => write!(f, " + {}", addition.id()),
            LayerOrigin::User => write!(f, " + {}", loaded.layer.file.source.name),
        })
    }
}

impl fmt::Debug for Rules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
