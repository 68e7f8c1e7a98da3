//! A rule set: files on top of one another, of which the later ones have the last word.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::compile::plan::Plan;
use super::compile::{calls, effects};
use super::layers::{self, Layer, LayerOrigin};
use super::parse::{self, Declarations};
use super::{
    Addition, Constructors, NamedBy, RuleFileReader, RuleRequest, RuleSchema, RuleSet, SemanticsOptions, StepKind,
};
use crate::base::words::{nearest, quote};
use crate::base::{Diagnostic, Name, Source, limits};
use crate::notation::{Course, RuleId};
use crate::syntax::{Constructor, Dialect, Errors, Production, Sort, Term};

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
    plans: Mutex<HashMap<Constructor, Arc<Plan>>>,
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
    /// What its rules are read with.
    dialect: Dialect,
    /// Its rules. Those of a built-in file are read only when they are needed, which most runs never do.
    schemas: OnceLock<Vec<Arc<RuleSchema>>>,
}

impl LoadedLayer {
    pub fn schemas(&self) -> &[Arc<RuleSchema>] {
        let read = || {
            parse::schemas(&self.layer.file, self.step_kind, &self.dialect).expect("the tests read the built-in files")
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
        let rules = Rules::of_layers(requests, layers::layers(requests, named_by, read)?, StepKind::Big)?;
        if rules.files().next().is_some() {
            let steps = rules.read_small_steps()?;
            rules.small_steps.get_or_init(|| steps);
        }
        Ok(rules)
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

    fn of_layers(requests: &[RuleRequest], unloaded: Vec<Layer>, step_kind: StepKind) -> Result<Rules, Errors> {
        let (mut declarations, mut layers) = (Declarations::new(step_kind), Vec::<LoadedLayer>::new());
        for layer in unloaded {
            let productions = declarations.apply_layer(&layer)?;
            let schemas = OnceLock::new();
            if layer.course().is_some() {
                declarations.options.replaced = Constructors::NONE;
            } else if layer.origin == LayerOrigin::User {
                let parsed = parse::schemas(&layer.file, step_kind, &declarations.dialect)?;
                let constructors = schemas.get_or_init(|| parsed).iter().flat_map(|schema| schema.constructors());
                declarations.options.replaced = constructors.fold(declarations.options.replaced, Constructors::with);
            }
            let dialect = match (layer.course(), step_kind) {
                (Some(_), StepKind::Big) => Dialect::default(),
                (Some(_), StepKind::Small) => layers[0].dialect.clone(),
                (None, _) => declarations.dialect.clone(),
            };
            layers.push(LoadedLayer {
                step_kind,
                layer,
                productions,
                dialect,
                derives_expressions: declarations.options.derives_expressions,
                schemas,
            });
        }
        let Declarations { course, mut options, mut dialect, .. } = declarations;
        // In a small-step rule, an expression that is taken whole is always a condition.
        options.derives_expressions &= step_kind == StepKind::Big;
        dialect.closers = course.closers;
        let (requests, course, dialect) = (requests.to_vec(), course.interned(), Arc::new(dialect));
        let (effects, plans, small_steps) = Default::default();
        let rules = Rules { requests, step_kind, course, options, dialect, layers, effects, plans, small_steps };
        rules.refuse_clashes().map_err(|error| vec![error])?;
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
        for schema in self.listed() {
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

    /// The layer whose rules hold for a phrase with this constructor.
    fn layer_for(&self, constructor: Constructor) -> Option<&LoadedLayer> {
        let is_passed_over = |loaded: &LoadedLayer| {
            let is_for_other_phrases = matches!(constructor, Constructor::Production(_))
                || (self.options.derives_expressions && !loaded.derives_expressions);
            match loaded.layer.origin {
                LayerOrigin::Course(course) if self.step_kind == StepKind::Small => {
                    course != self.base().with_small_steps()
                }
                LayerOrigin::Course(_) => is_for_other_phrases,
                LayerOrigin::Addition(_) if self.step_kind == StepKind::Small => false,
                LayerOrigin::Addition(_) => {
                    !matches!(constructor, Constructor::Production(production) if loaded.productions.contains(&production))
                }
                LayerOrigin::User => false,
            }
        };
        self.layers.iter().rev().filter(|loaded| !is_passed_over(loaded)).find(|loaded| {
            matches!(constructor, Constructor::Production(production) if loaded.productions.contains(&production))
                || loaded.schemas().iter().any(|schema| schema.is_about(constructor))
        })
    }

    /// The rules that are drawn as the rule set. The common ones are among them only if they were asked for.
    pub fn listed(&self) -> Vec<&Arc<RuleSchema>> {
        if self.requests.contains(&RuleRequest::Addition(Addition::Common)) {
            self.schemas()
        } else {
            self.held_in(&self.layers[1..])
        }
    }

    /// The rules that hold, in the order of their files, and then the common ones.
    pub fn schemas(&self) -> Vec<&Arc<RuleSchema>> {
        let common = self
            .held_in(&self.layers[..1])
            .into_iter()
            .chain(self.effects.get_or_init(|| effects::samples(self.step_kind)));
        self.held_in(&self.layers[1..]).into_iter().chain(common).collect()
    }

    fn held_in<'a>(&'a self, some: &'a [LoadedLayer]) -> Vec<&'a Arc<RuleSchema>> {
        let mut layers = HashMap::new();
        let mut holds = |loaded: &LoadedLayer, constructor: Constructor| match constructor {
            Constructor::Production(production) if !self.dialect.productions.contains(&production) => false,
            _ if constructor.sort() != Sort::Statement
                && !self.options.derives_expressions
                && self.step_kind == StepKind::Big =>
            {
                false
            }
            _ => layers
                .entry(constructor)
                .or_insert_with(|| self.layer_for(constructor))
                .is_some_and(|topmost| std::ptr::eq(topmost, loaded)),
        };
        let all = some.iter().flat_map(|loaded| loaded.schemas().iter().map(move |schema| (loaded, schema)));
        let held = all
            .filter(|(loaded, schema)| schema.constructors().into_iter().any(|constructor| holds(loaded, constructor)));
        held.map(|(_, schema)| schema).collect()
    }

    /// The rule with this id or display name.
    pub fn find(&self, wanted: &str) -> Result<&Arc<RuleSchema>, String> {
        let schemas = self.schemas();
        let ids = || schemas.iter().map(|&schema| (schema.id.id(), schema));
        let names_of = |(_, schema): (_, &'_ Arc<RuleSchema>)| self.course.rule_names(schema.id);
        let names: Vec<_> =
            ids().chain(ids().flat_map(|id| names_of(id).into_iter().map(move |name| (name, id.1)))).collect();
        let found = names.iter().find(|(name, _)| *name == wanted);
        found
            .or(names.iter().find(|(name, _)| name.eq_ignore_ascii_case(wanted)))
            .or_else(|| names.iter().find(|(name, _)| crate::notation::bare(name) == crate::notation::bare(wanted)))
            .map(|&(_, schema)| schema)
            .ok_or_else(|| {
                let advice = match nearest(wanted, names.iter().map(|&(name, _)| name)) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => format!("its rules are {}", ids().map(|(id, _)| id).collect::<Vec<_>>().join(", ")),
                };
                format!("{self} has no rule {}; {advice}", quote(wanted))
            })
    }

    /// The variables that the user's rules name themselves, whatever the program.
    pub fn variables(&self) -> Vec<Name> {
        self.user_schemas()
            .flat_map(|schema| schema.subterms())
            .filter_map(|term| if let Term::Name(name) = term { Some(*name) } else { None })
            .collect()
    }

    pub fn has_rules_for(&self, production: Production) -> bool {
        self.plan(Constructor::Production(production)).is_some_and(|plan| !plan.compiled_rules.is_empty())
    }

    /// How to apply the rules for a phrase with this constructor. `None` for a call with too many arguments.
    pub fn plan(&self, constructor: Constructor) -> Option<Arc<Plan>> {
        let mut plans = self.plans.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(plan) = plans.get(&constructor) {
            return Some(plan.clone());
        }
        let schemas = self.layer_for(constructor).into_iter().flat_map(LoadedLayer::schemas);
        let schemas = schemas.filter(|schema| schema.is_about(constructor)).map(|schema| match constructor {
            Constructor::Call { values, variables } if values + variables > limits::WRITTEN_ARGUMENTS => None,
            Constructor::Call { values, variables } => calls::written_out(schema, values, variables).ok().map(Arc::new),
            _ => Some(schema.clone()),
        });
        let schemas = match constructor {
            Constructor::Production(production) if let Some(effect) = production.effect() => {
                vec![Arc::new(effects::rule_for(production, effect, self.step_kind))]
            }
            _ => schemas.collect::<Option<Vec<_>>>()?,
        };
        let plan = Plan::new(constructor, &schemas, self.options.derives_expressions);
        Some(plans.entry(constructor).or_insert(Arc::new(plan)).clone())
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
