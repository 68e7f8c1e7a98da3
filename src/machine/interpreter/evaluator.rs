//! How an application works out the terms of its plan.

use super::{Datum, EvalError, Slots};
use crate::base::{ArithOp, Cost, Int, Name, Progress, RelOp};
use crate::machine::arithmetic::{Meter, arithmetic, negation};
use crate::machine::{Cause, Machine, Store};
use crate::notation::Value;
use crate::rules::Unset;
use crate::syntax::{Constructor, Data, LogicOp, Missing, NodeId, Schematic, Sort, Term};
use std::borrow::Cow;

/// Works out the terms of a plan over its slots.
pub struct Evaluator<'a> {
    pub machine: &'a Machine,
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
        let has_own_rules = || self.machine.program.productions().any(|production| production.sort().is_expression());
        !self.machine.options.replaced.contains(Constructor::Num) && !has_own_rules()
    }

    /// The meaning of a part of the goal in the machine's store, which is most of what rules work out.
    #[inline]
    pub(super) fn fast_meaning(&self, slots: &Slots, term: &Term) -> Option<Term> {
        let Term::App(app) = term else { return None };
        let (Constructor::Schematic(Schematic::Meaning(sort)), &[Term::Meta(phrase), Term::Meta(store)]) =
            (app.constructor, &app.parts[..])
        else {
            return None;
        };
        let &Term::Source(id) = slots.term(phrase).filter(|_| slots.live == Some(store))? else { return None };
        self.machine.fast_path(&self.machine.program).term(id, sort).map(|(value, _)| value)
    }

    #[inline(never)]
    pub(super) fn datum(&mut self, slots: &Slots, term: &Term) -> Datum {
        let found = match term.as_app().map(|app| (app.constructor, &app.parts[..])) {
            Some((Constructor::Schematic(Schematic::Lookup(Missing::StaysUnset)), [store, name])) => {
                self.store(slots, store).and_then(|store| {
                    Ok(store
                        .get(self.name(slots, name)?)
                        .cloned()
                        .map_or(Datum::Unset, |value| Datum::Term(Term::Number(value))))
                })
            }
            Some((Constructor::Schematic(Schematic::MapAsStore), [map])) => self.term(slots, map).and_then(|map| {
                let binding = |entry: &[Term; 2]| {
                    if let [Term::Name(name), Term::Number(value)] = entry {
                        Some((*name, value.clone()))
                    } else {
                        None
                    }
                };
                let store = map.entries().and_then(|entries| entries.iter().map(binding).collect::<Option<Store>>());
                self.cost += map.app_size() as u64;
                Ok(Datum::Store(Box::new(store.ok_or(self.undefined(Cause::WrongKind))?)))
            }),
            _ => self.term(slots, term).map(Datum::Term),
        };
        found.unwrap_or_else(|error| match error {
            EvalError::Undefined(place, cause) => {
                self.limit = self.limit.or((cause == Cause::Interrupted).then_some((place, cause)));
                Datum::Undefined(place, cause)
            }
            EvalError::Unknown => Datum::Empty,
        })
    }

    fn undefined(&self, cause: Cause) -> EvalError {
        EvalError::Undefined(self.origin, cause)
    }

    /// A value of any kind, or a variable or a cell.
    pub(super) fn term(&mut self, slots: &Slots, term: &Term) -> Result<Term, EvalError> {
        let app = match term {
            Term::App(app) => app,
            Term::Meta(slot) => {
                return match &slots.data[*slot as usize] {
                    // A numeral of the source is the integer, so that equal values are equal terms.
                    Datum::Term(held) => {
                        Ok(Value::of(&self.machine.program, held).map_or_else(|| held.clone(), Term::from))
                    }
                    &Datum::Undefined(place, cause) => Err(EvalError::Undefined(place, cause)),
                    Datum::Empty | Datum::Store(_) | Datum::Unset => Err(EvalError::Unknown),
                };
            }
            leaf => return Ok(leaf.clone()),
        };
        let made = match (app.constructor, &app.parts[..]) {
            (Constructor::Schematic(Schematic::Cell), _) => return self.name(slots, term).map(Term::Name),
            (Constructor::Data(Data::Map), _) => return Ok(term.clone()),
            (Constructor::Data(data), parts) => {
                Term::data(data, parts.iter().map(|part| self.term(slots, part)).collect::<Result<Vec<_>, _>>()?)
            }
            (Constructor::Schematic(Schematic::Entry), [map, key]) => {
                let (map, key) = (self.term(slots, map)?, self.term(slots, key)?);
                let cause = if map.entries().is_some() { Cause::NoKey(slots.name(&key)) } else { Cause::WrongKind };
                return map.entry(&key).cloned().ok_or(self.undefined(cause));
            }
            (Constructor::Schematic(Schematic::WithEntry), [map, key, value]) => {
                let (map, key, value) = (self.term(slots, map)?, self.term(slots, key)?, self.term(slots, value)?);
                map.with_entry(key, value).ok_or(self.undefined(Cause::WrongKind))?
            }
            (Constructor::Schematic(Schematic::StoreAsMap), [store]) => {
                Term::of_bindings(self.store(slots, store)?.bindings())
            }
            (Constructor::Schematic(_), _) => return self.value(slots, term, None).map(Term::from),
            (constructor, _) if constructor.sort().is_expression() => {
                return self.value(slots, term, None).map(Term::from);
            }
            _ => slots.complete_phrase(term).ok_or(EvalError::Unknown)?,
        };
        self.cost += made.as_app().map_or(0, |app| app.parts.len() as u64 / 2);
        Cause::limit_value(&made).map(|()| made).map_err(|cause| self.undefined(cause))
    }

    /// A variable or a cell.
    fn name(&mut self, slots: &Slots, term: &Term) -> Result<Name, EvalError> {
        match term.parts_of(Constructor::Schematic(Schematic::Cell)) {
            Some([array, index]) => Ok(Name::cell(self.name(slots, array)?, &self.number(slots, index, None)?)),
            _ => slots.name(&self.term(slots, term)?).ok_or(self.undefined(Cause::WrongKind)),
        }
    }

    /// The value of a cell. One that is only read as 0 is never named, since names are kept for good.
    fn read_cell(
        &mut self,
        slots: &Slots,
        store: &Store,
        [array, index]: [&Term; 2],
        missing: Missing,
    ) -> Result<Value, EvalError> {
        let (array, index) = (self.name(slots, array)?, self.number(slots, index, None)?);
        match Name::known_cell(array, &index) {
            None if missing == Missing::Zero || self.machine.unset() == Unset::Zero => Ok(Value::Number(Int::ZERO)),
            known => self.read(store, known.unwrap_or_else(|| Name::cell(array, &index)), missing),
        }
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
            store.put(self.name(slots, name)?, (!is_unset).then(|| self.number(slots, value, None)).transpose()?);
        }
        Ok(Cow::Owned(store))
    }

    fn number(&mut self, slots: &Slots, term: &Term, store: Option<&Store>) -> Result<Int, EvalError> {
        if let Value::Number(number) = self.value(slots, term, store)? {
            Ok(number)
        } else {
            Err(self.undefined(Cause::WrongKind))
        }
    }

    pub(super) fn truth(&mut self, slots: &Slots, term: &Term, store: Option<&Store>) -> Result<bool, EvalError> {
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
            Term::App(app) if let (Constructor::Production(_), Some(store)) = (app.constructor, store) => {
                let phrase = slots.complete_phrase(term).ok_or(EvalError::Unknown)?;
                self.derived(self.origin, Some(phrase), store)
            }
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
        fast.map_or_else(|| self.derived(id, None, store), Ok)
    }

    /// The value that a machine of its own finds for the phrase at `id`, or for one that is built for that.
    fn derived(&mut self, id: NodeId, built: Option<Term>, store: &Store) -> Result<Value, EvalError> {
        let evaluation = self.machine.restarted_in(store).evaluate_phrase(id, built, self.meter.progress);
        self.cost += evaluation.effort;
        evaluation.value.map_err(|fault| EvalError::Undefined(fault.place, fault.cause))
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
                match name.parts_of(Constructor::Schematic(Schematic::Cell)) {
                    Some([array, index]) => self.read_cell(slots, &within, [array, index], missing)?,
                    _ => {
                        let name = self.name(slots, name)?;
                        self.read(&within, name, missing)?
                    }
                }
            }
            (Constructor::Schematic(Schematic::Entry), parts) => {
                let entry = self.term(slots, &Term::new(constructor, parts.iter().cloned()))?;
                Value::of(&self.machine.program, &entry).ok_or(self.undefined(Cause::WrongKind))?
            }
            (Constructor::Schematic(Schematic::HasKey), [key, map]) => {
                Value::Truth(self.term(slots, map)?.entry(&self.term(slots, key)?).is_some())
            }
            (Constructor::Schematic(Schematic::Equal), [first, second]) => {
                let (first, second) = (self.term(slots, first)?, self.term(slots, second)?);
                self.visited += self.machine.program.steps_to_compare(&first, &second);
                Value::Truth(self.machine.program.is_same_phrase(&first, &second))
            }
            (Constructor::Data(_), _) => return Err(self.undefined(Cause::WrongKind)),
            (Constructor::Schematic(Schematic::Input(ahead)), [name]) => {
                let error = EvalError::Undefined(self.origin, Cause::NoInput(self.name(slots, name)?));
                Value::Number(self.machine.io.peek(ahead).ok_or(error)?)
            }
            (Constructor::Schematic(Schematic::Output(_) | Schematic::Any), _) => Value::Truth(true),
            (Constructor::Var, [name]) => {
                let name = self.name(slots, name)?;
                self.read(store.ok_or(EvalError::Unknown)?, name, Missing::AsRead)?
            }
            (Constructor::Schematic(Schematic::Same), [first, second]) => Value::Truth(match slots.leaf(first) {
                Some(&Term::Name(name)) => name == self.name(slots, second)?,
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
