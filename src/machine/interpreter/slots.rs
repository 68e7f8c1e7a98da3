//! What an application has found out so far, and how it works out more.

use std::borrow::Cow;

use crate::base::{ArithOp, Cost, Int, Name, Progress, RelOp};
use crate::machine::arithmetic::{Meter, arithmetic, negation};
use crate::machine::{Cause, Machine, Store};
use crate::notation::Value;
use crate::rules::compile::plan::{Check, GOAL, Pattern, START, Slot, Test};
use crate::syntax::{Constructor, LogicOp, Missing, NodeId, Parts, Program, Schematic, Sort, Term};

/// What a slot holds.
#[derive(Clone, Debug, Default)]
pub enum Datum {
    #[default]
    Empty,
    /// A phrase, a name or a value.
    Term(Term),
    Store(Box<Store>),
    /// What an unset variable is put back to.
    Unset,
    Undefined(NodeId, Cause),
}

/// The numbered values of a [`Plan`](crate::rules::compile::plan::Plan) at one goal.
#[derive(Clone, Debug)]
pub struct Slots {
    pub data: Vec<Datum>,
    /// The store that is the machine's own. It has no copy here, so the machine can update it in place.
    pub live: Option<Slot>,
    /// About how much memory they hold.
    pub bytes: usize,
    pub has_stores: bool,
}

/// Why a term has no value.
#[derive(Clone, Copy)]
pub enum EvalError {
    Undefined(NodeId, Cause),
    /// It needs a store that is not at hand. Only a look ahead or back meets this.
    Unknown,
}

impl Slots {
    pub fn new(count: usize) -> Slots {
        Slots { data: vec![Datum::Empty; count], live: None, bytes: 0, has_stores: false }
    }

    pub fn clear(&mut self) {
        self.data.fill_with(Datum::default);
    }

    pub fn drop_stores(&mut self) {
        self.data.iter_mut().filter(|datum| matches!(datum, Datum::Store(_))).for_each(|store| *store = Datum::Empty);
    }

    pub fn take_goal(&mut self, program: &Program, constructor: Constructor, phrase: Term) {
        let mut free = self.data[START as usize + 1..].iter_mut();
        let mut take = |part| {
            if let Some(slot) = free.next() {
                *slot = Datum::Term(part);
            }
        };
        program.for_each_part(&phrase, &mut take);
        if let Constructor::Call { .. } = constructor {
            program.declared_parts(&phrase).into_iter().for_each(take);
        }
        self.data[GOAL as usize] = Datum::Term(phrase);
        (self.live, self.bytes, self.has_stores) = (Some(START), size_of_val(&self.data[..]), false);
    }

    pub fn term(&self, slot: Slot) -> Option<&Term> {
        if let Datum::Term(term) = &self.data[slot as usize] { Some(term) } else { None }
    }

    /// The store in a slot, unless that is the live one.
    pub fn store(&self, slot: Slot) -> Option<&Store> {
        if let Datum::Store(store) = &self.data[slot as usize] { Some(store) } else { None }
    }

    pub fn put(&mut self, slot: Slot, datum: Datum) {
        self.bytes += match &datum {
            Datum::Term(Term::Number(number)) => number.heap_bytes(),
            Datum::Store(store) => store.footprint(),
            _ => 0,
        };
        self.has_stores |= matches!(datum, Datum::Store(_));
        self.data[slot as usize] = datum;
    }

    /// A phrase of the plan, with what its slots hold.
    pub fn phrase(&self, term: &Term) -> Term {
        match self.leaf(term) {
            Some(whole) if matches!(term, Term::Meta(_)) => whole.clone(),
            _ => term.rewritten(&mut |part| if let Term::Meta(slot) = part { self.held(*slot) } else { None }),
        }
    }

    /// The same as [`Slots::phrase`], but `None` unless all of it is known.
    pub fn complete_phrase(&self, term: &Term) -> Option<Term> {
        match term {
            Term::Meta(slot) => self.held(*slot),
            Term::App(app) => {
                let mut parts = Parts::new();
                for part in &app.parts {
                    parts.push(self.complete_phrase(part)?);
                }
                Some(Term::make(app.constructor, parts, app.is_grouped))
            }
            leaf => Some(leaf.clone()),
        }
    }

    /// What a slot holds, as part of a phrase.
    fn held(&self, slot: Slot) -> Option<Term> {
        self.term(slot).cloned().or_else(|| matches!(self.data[slot as usize], Datum::Unset).then(Term::unset))
    }

    /// A name or a value of the plan that needs no working out. `None` for [`Datum::Unset`].
    pub fn leaf<'a>(&'a self, term: &'a Term) -> Option<&'a Term> {
        if let Term::Meta(slot) = term { self.term(*slot) } else { Some(term) }
    }

    pub fn name(&self, term: &Term) -> Name {
        let Some(&Term::Name(name)) = self.leaf(term) else { unreachable!("a rule's sorts are checked") };
        name
    }

    /// Does the checks up to the first that fails.
    pub fn first_failure<'p>(&mut self, checks: &'p [Check], evaluator: &mut Evaluator) -> Option<&'p Check> {
        checks.iter().find(|check| !self.passes(check, evaluator))
    }

    #[inline]
    fn passes(&mut self, check: &Check, evaluator: &mut Evaluator) -> bool {
        let outcome = match check {
            Check::Compute(slot, term) => {
                if let Datum::Empty = self.data[*slot as usize] {
                    match evaluator.fast_meaning(self, term) {
                        Some(value) => self.data[*slot as usize] = Datum::Term(value),
                        None => self.put(*slot, evaluator.datum(self, term)),
                    }
                }
                return true;
            }
            Check::Matches(slot, pattern) => return self.matches(*slot, pattern, evaluator),
            Check::Defined(slot, _) => match self.data[*slot as usize] {
                Datum::Undefined(place, cause) => Err(EvalError::Undefined(place, cause)),
                _ => Ok(true),
            },
            Check::Holds(Test { shortcut: Some((slot, wanted)), .. })
                if let Some(Term::Truth(holds)) = self.term(*slot) =>
            {
                return holds == wanted;
            }
            Check::Holds(test) => evaluator.truth(self, &test.condition, None),
        };
        outcome.unwrap_or_else(|error| match error {
            EvalError::Undefined(place, cause) => {
                evaluator.limit = evaluator.limit.or((!cause.is_stuck()).then_some((place, cause)));
                false
            }
            EvalError::Unknown => true,
        })
    }

    fn matches(&mut self, slot: Slot, pattern: &Pattern, evaluator: &mut Evaluator) -> bool {
        let program = &*evaluator.machine.program;
        let Some(phrase) = self.term(slot) else { return matches!(pattern, Pattern::Nothing) };
        match pattern {
            Pattern::Any => true,
            Pattern::Nothing => false,
            Pattern::ValueOrUnset if program.is_same_phrase(phrase, &Term::unset()) => {
                self.put(slot, Datum::Unset);
                true
            }
            Pattern::Value | Pattern::ValueOrUnset => {
                matches!(program.constructor(phrase), Constructor::Num | Constructor::Bool(_))
            }
            Pattern::Phrase(other) => self.leaf(other).is_some_and(|other| {
                evaluator.visited += program.steps_to_compare(phrase, other);
                program.is_same_phrase(phrase, other)
            }),
            Pattern::Constructor(constructor, _) if program.constructor(phrase) != *constructor => false,
            Pattern::Constructor(_, slots) => {
                program
                    .parts(phrase)
                    .into_iter()
                    .zip(slots)
                    .for_each(|(part, &slot)| self.put(slot, Datum::Term(part)));
                true
            }
        }
    }
}

/// Works out the terms of a plan over its slots.
pub struct Evaluator<'a> {
    machine: &'a Machine,
    meter: Meter<'a>,
    /// What is blamed for a phrase that has no place in the source.
    pub origin: NodeId,
    /// The time it has taken, in steps.
    pub cost: u64,
    /// The terms and variables that it has gone over. A run takes them as part of its step, but a budget counts them.
    pub visited: u64,
    pub has_gone_below_zero: bool,
    /// A limit that a check has run into. Then nothing is known of its rule.
    pub limit: Option<(NodeId, Cause)>,
}

impl<'a> Evaluator<'a> {
    pub fn new(machine: &'a Machine, origin: NodeId, progress: &'a mut dyn Progress) -> Evaluator<'a> {
        Evaluator {
            machine,
            meter: Meter::new(progress),
            origin,
            cost: 0,
            visited: 0,
            has_gone_below_zero: false,
            limit: None,
        }
    }

    /// Whether an expression's judgment has the result that its meaning gives.
    pub fn knows_expressions(&self) -> bool {
        !self.machine.options.replaced.contains(Constructor::Num)
    }

    /// The meaning of a part of the goal in the machine's store, which is most of what rules work out.
    #[inline]
    fn fast_meaning(&self, slots: &Slots, term: &Term) -> Option<Term> {
        let Term::App(app) = term else { return None };
        let (Constructor::Schematic(Schematic::Meaning(sort)), &[Term::Meta(phrase), Term::Meta(store)]) =
            (app.constructor, &app.parts[..])
        else {
            return None;
        };
        let fast_path = self.machine.fast_path(&self.machine.program);
        match (slots.term(phrase).filter(|_| slots.live == Some(store))?, sort) {
            (&Term::Source(id), Sort::Truth) => fast_path.truth(id).map(|(holds, _)| Term::Truth(holds)),
            (&Term::Source(id), _) => fast_path.number(id).map(|(word, _)| Term::Number(Int::Small(word))),
            _ => None,
        }
    }

    #[inline(never)]
    fn datum(&mut self, slots: &Slots, term: &Term) -> Datum {
        let found = match term.parts_of(Constructor::Schematic(Schematic::Lookup(Missing::StaysUnset))) {
            Some([store, name]) => self.store(slots, store).map(|store| {
                store.get(slots.name(name)).cloned().map_or(Datum::Unset, |value| Datum::Term(Term::Number(value)))
            }),
            _ => self.value(slots, term, None).map(|value| Datum::Term(value.into())),
        };
        found.unwrap_or_else(|error| match error {
            EvalError::Undefined(place, cause) => {
                self.limit = self.limit.or((cause == Cause::Interrupted).then_some((place, cause)));
                Datum::Undefined(place, cause)
            }
            EvalError::Unknown => Datum::Empty,
        })
    }

    fn store<'s>(&mut self, slots: &'s Slots, term: &Term) -> Result<Cow<'s, Store>, EvalError>
    where
        'a: 's,
    {
        if let &Term::Meta(slot) = term {
            return match &slots.data[slot as usize] {
                _ if slots.live == Some(slot) => Ok(Cow::Borrowed(self.machine.store())),
                Datum::Store(store) => Ok(Cow::Borrowed(store)),
                _ => Err(EvalError::Unknown),
            };
        }
        let (base, updates) = term.updates();
        let mut store = if let Term::Meta(_) = base { self.store(slots, base)?.into_owned() } else { Store::default() };
        for (name, value) in updates {
            let is_unset = matches!(value, Term::Meta(slot) if matches!(slots.data[*slot as usize], Datum::Unset));
            store.put(slots.name(name), (!is_unset).then(|| self.number(slots, value, None)).transpose()?);
        }
        Ok(Cow::Owned(store))
    }

    fn number(&mut self, slots: &Slots, term: &Term, store: Option<&Store>) -> Result<Int, EvalError> {
        let Value::Number(number) = self.value(slots, term, store)? else { unreachable!("a rule's sorts are checked") };
        Ok(number)
    }

    fn truth(&mut self, slots: &Slots, term: &Term, store: Option<&Store>) -> Result<bool, EvalError> {
        Ok(self.value(slots, term, store)? == Value::Truth(true))
    }

    /// The value of a formula over values or, with a `store`, of a phrase.
    pub fn value(&mut self, slots: &Slots, term: &Term, store: Option<&Store>) -> Result<Value, EvalError> {
        let term = match term {
            Term::Meta(slot) => match &slots.data[*slot as usize] {
                Datum::Term(held) => held,
                &Datum::Undefined(place, cause) => return Err(EvalError::Undefined(place, cause)),
                Datum::Empty | Datum::Store(_) | Datum::Unset => return Err(EvalError::Unknown),
            },
            _ => term,
        };
        match term {
            Term::Number(number) => Ok(Value::Number(number.clone())),
            Term::Truth(holds) => Ok(Value::Truth(*holds)),
            Term::Source(id) => self.meaning(*id, store.unwrap_or(self.machine.store())),
            Term::App(app) => self.operation(slots, app.constructor, &app.parts, store),
            Term::Name(_) | Term::Meta(_) => Err(EvalError::Unknown),
        }
    }

    fn meaning(&mut self, id: NodeId, store: &Store) -> Result<Value, EvalError> {
        let (machine, program) = (self.machine, &self.machine.program);
        let fast_path = std::ptr::eq(store, machine.store()).then(|| machine.fast_path(program));
        let fast = fast_path.and_then(|fast_path| match program[id].sort() {
            Sort::Truth => fast_path.truth(id).map(|(holds, _)| Value::Truth(holds)),
            _ => fast_path.number(id).map(|(word, _)| Value::Number(Int::Small(word))),
        });
        fast.map(Ok).unwrap_or_else(|| {
            let evaluation = machine.restarted_in(store).evaluate(id, self.meter.progress);
            self.cost += evaluation.effort;
            evaluation.value.map_err(|fault| EvalError::Undefined(fault.place, fault.cause))
        })
    }

    fn operation(
        &mut self,
        slots: &Slots,
        constructor: Constructor,
        parts: &[Term],
        store: Option<&Store>,
    ) -> Result<Value, EvalError> {
        let options = &self.machine.options;
        self.visited += 1;
        Ok(match (constructor, parts) {
            (Constructor::Schematic(Schematic::Meaning(_)), [phrase, within]) => {
                let within = self.store(slots, within)?;
                self.value(slots, phrase, Some(&within))?
            }
            (Constructor::Schematic(Schematic::Lookup(missing)), [within, name]) => {
                let within = self.store(slots, within)?;
                self.read(&within, slots.name(name), missing)?
            }
            (Constructor::Schematic(Schematic::Input(ahead)), [name]) => {
                let error = EvalError::Undefined(self.origin, Cause::NoInput(slots.name(name)));
                Value::Number(self.machine.io.peek(ahead).ok_or(error)?)
            }
            (Constructor::Schematic(Schematic::Output(_)), _) => Value::Truth(true),
            (Constructor::Var, [name]) => {
                self.read(store.ok_or(EvalError::Unknown)?, slots.name(name), Missing::AsRead)?
            }
            (Constructor::Schematic(Schematic::Same), [first, second]) => Value::Truth(match slots.leaf(first) {
                Some(Term::Name(name)) => *name == slots.name(second),
                _ => {
                    let (first, second) = (self.store(slots, first)?, self.store(slots, second)?);
                    self.visited += first.steps_to_compare(&second);
                    first.agrees_with(&second, self.machine.unset())
                }
            }),
            (Constructor::Neg, [operand]) => {
                let number = self.number(slots, operand, store)?;
                self.charge_operation(ArithOp::Sub, &Int::ZERO, &number)?;
                Value::Number(negation(&number, options))
            }
            (Constructor::Arith(op), [left, right]) => {
                let (left, right) = (self.number(slots, left, store)?, self.number(slots, right, store)?);
                Value::Number(self.calculate(op, &left, &right)?)
            }
            (Constructor::Rel(op), [left, right]) => {
                match (self.value(slots, left, store)?, self.value(slots, right, store)?) {
                    (Value::Number(left), Value::Number(right)) => Value::Truth(op.holds(&left, &right)),
                    (left, right) => Value::Truth((left == right) == (op == RelOp::Eq)),
                }
            }
            (Constructor::Not, [operand]) => Value::Truth(!self.truth(slots, operand, store)?),
            (Constructor::Logic(op), [left, right]) => {
                let first = self.truth(slots, left, store)?;
                let is_settled = first == (op == LogicOp::Or);
                if is_settled && (options.short_circuits || store.is_none()) {
                    return Ok(Value::Truth(first));
                }
                let second = self.truth(slots, right, store)?;
                Value::Truth(if is_settled { first } else { second })
            }
            _ => return Err(EvalError::Unknown),
        })
    }

    fn read(&self, store: &Store, name: Name, missing: Missing) -> Result<Value, EvalError> {
        let value = store.read(name, self.machine.unset()).or((missing == Missing::Zero).then_some(&Int::ZERO));
        value.cloned().map(Value::Number).ok_or(EvalError::Undefined(self.origin, Cause::Unset(name)))
    }

    /// Counts an operation that is about to be done.
    fn charge_operation(&mut self, op: ArithOp, left: &Int, right: &Int) -> Result<(), EvalError> {
        let cost = Cost::of_operation(op, left, right);
        self.cost += cost.steps;
        self.meter.charge(cost, self.machine.steps).map_err(|cause| EvalError::Undefined(self.origin, cause))
    }

    fn calculate(&mut self, op: ArithOp, left: &Int, right: &Int) -> Result<Int, EvalError> {
        self.charge_operation(op, left, right)?;
        let result = arithmetic(op, left, right, &self.machine.options)
            .map_err(|cause| EvalError::Undefined(self.origin, cause))?;
        self.has_gone_below_zero |= op == ArithOp::Sub && result.is_negative();
        Ok(result)
    }
}
