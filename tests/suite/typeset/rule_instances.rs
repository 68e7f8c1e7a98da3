//! Every node of a tree is an instance of its rule. The checker reads JSON and never runs the machine.

use natsem::{Format, Program, RuleSet};
use num_bigint::BigInt;
use proptest::prelude::*;
use serde_json::Value as Json;

use crate::machine::properties::settings;
use crate::model::oracle::{Oracle, Value, callee_store, derives_expressions, operate};
use crate::model::programs::{self, Phrase, seeded};
use crate::model::{self, Store, store_of_json, store_text};

struct Checker<'a> {
    program: &'a programs::Program,
    rules: RuleSet,
    nodes: &'a [Json],
    /// Nodes are visited in pre-order, so this is the id that the next one must have.
    next_id: u64,
}

/// The premises of one node that are still to be checked.
type Premises<'a> = std::slice::Iter<'a, Json>;

impl<'a> Checker<'a> {
    fn enter(&mut self, id: &Json, store: &Store) -> (&'a Json, Premises<'a>) {
        assert_eq!(id.as_u64(), Some(self.next_id));
        let node = &self.nodes[self.next_id as usize - 1];
        self.next_id += 1;
        assert_eq!((&node["id"], &store_of_json(&node["store"])), (id, store));
        (node, node["premises"].as_array().unwrap().iter())
    }

    /// An expression that a statement needs: its next premise, or a side condition.
    fn needed(&mut self, phrase: &Phrase, store: &Store, node: &Json, premises: &mut Premises) -> Value {
        if derives_expressions(self.rules) {
            return self.expression(premises.next().unwrap(), phrase, store);
        }
        let value = Oracle::new(self.program, self.rules).evaluate(phrase, &mut store.clone()).unwrap();
        let written = match &value {
            Value::Number(number) => number.to_string(),
            Value::Truth(holds) => if *holds { "tt" } else { "ff" }.to_string(),
        };
        assert!(node["side"].as_str().unwrap().contains(&format!("⟧σ = {written}")), "{node}");
        value
    }

    fn expression(&mut self, id: &Json, phrase: &Phrase, store: &Store) -> Value {
        let (node, mut premises) = self.enter(id, store);
        let eager = self.rules == RuleSet::Sf;
        let (rule, value) = match phrase {
            Phrase::Num(number) => ("num".into(), Value::Number((*number).into())),
            Phrase::Var(name) => ("var".into(), Value::Number(store.get(*name).cloned().unwrap_or_default())),
            Phrase::Bool(holds) => (holds.to_string(), Value::Truth(*holds)),
            Phrase::Unary(_, operand) => match self.expression(premises.next().unwrap(), operand, store) {
                Value::Number(number) => ("neg".into(), Value::Number(-number)),
                Value::Truth(holds) => {
                    (if eager { "not".into() } else { format!("not-{holds}") }, Value::Truth(!holds))
                }
            },
            Phrase::Binary(op, left, right) => match self.expression(premises.next().unwrap(), left, store) {
                Value::Truth(holds) if !eager && holds == (*op == "or") => {
                    (format!("{op}-{holds}"), Value::Truth(holds))
                }
                left => {
                    let value = operate(op, &left, &self.expression(premises.next().unwrap(), right, store)).unwrap();
                    let rule = match (left, &value) {
                        (Value::Truth(_), _) if eager => op.to_string(),
                        (Value::Truth(holds), _) => format!("{op}-{holds}"),
                        (_, Value::Truth(_)) => "rel".into(),
                        _ => "arith".into(),
                    };
                    (rule, value)
                }
            },
            statement => panic!("{statement} is no expression"),
        };
        let result = match &value {
            Value::Number(number) => Json::from(number.to_string()),
            Value::Truth(holds) => Json::from(*holds),
        };
        assert_eq!((&node["rule"], &node["result"], premises.next()), (&Json::from(rule), &result, None), "{node}");
        value
    }

    fn statement(&mut self, id: &Json, phrase: &Phrase, store: &Store) -> Store {
        let (node, mut premises) = self.enter(id, store);
        let with = |store: &Store, name: &str, value: Option<BigInt>| {
            let mut store = store.clone();
            store.remove(name);
            store.extend(value.map(|value| (name.to_string(), value)));
            store
        };
        let number = |value| if let Value::Number(number) = value { number } else { panic!("{node}") };
        let (rule, result) = match phrase {
            Phrase::Skip => ("skip", store.clone()),
            Phrase::Assign(name, value) => {
                ("assign", with(store, name, Some(number(self.needed(value, store, node, &mut premises)))))
            }
            Phrase::Seq(first, second) => {
                let between = self.statement(premises.next().unwrap(), first, store);
                ("seq", self.statement(premises.next().unwrap(), second, &between))
            }
            Phrase::Choice(left, _) => ("choice-left", self.statement(premises.next().unwrap(), left, store)),
            Phrase::If(guard, then, otherwise) => match self.needed(guard, store, node, &mut premises) {
                Value::Truth(true) => ("if-true", self.statement(premises.next().unwrap(), then, store)),
                _ => ("if-false", self.statement(premises.next().unwrap(), otherwise, store)),
            },
            Phrase::While(guard, body) => match self.needed(guard, store, node, &mut premises) {
                Value::Truth(true) => {
                    let between = self.statement(premises.next().unwrap(), body, store);
                    ("while-true", self.statement(premises.next().unwrap(), phrase, &between))
                }
                _ => ("while-false", store.clone()),
            },
            Phrase::Local(name, initial, body) => {
                let inner = with(store, name, Some(number(self.needed(initial, store, node, &mut premises))));
                (
                    "local",
                    with(&self.statement(premises.next().unwrap(), body, &inner), name, store.get(*name).cloned()),
                )
            }
            Phrase::Call(procedure, arguments, result) => {
                let [x, y] =
                    arguments.each_ref().map(|argument| number(self.needed(argument, store, node, &mut premises)));
                let body = &self.program.procedures[*procedure];
                let after = self.statement(premises.next().unwrap(), body, &callee_store(x, y, store, result));
                ("call", with(store, result, Some(after["z"].clone())))
            }
            expression => panic!("{expression} is no statement"),
        };
        assert_eq!(
            (&node["rule"], &store_of_json(&node["result"]), premises.next()),
            (&Json::from(rule), &result, None),
            "{node}"
        );
        result
    }
}

proptest! {
    #![proptest_config(seeded(250))]

    #[test]
    fn every_node_follows_its_rule(model in programs::program(1), store in model::store(), rules in model::rule_set()) {
        prop_assume!(Oracle::new(&model, rules).run(store.clone()).is_ok());
        let (program, initial) = (Program::parse(&model.to_string()).unwrap(), store_text(&store).parse().unwrap());
        let tree: Json =
            serde_json::from_str(&program.tree(&initial, &settings(rules), Format::Json).unwrap()).unwrap();
        let nodes = tree["nodes"].as_array().unwrap();
        let mut checker = Checker { program: &model, rules, nodes, next_id: 1 };
        checker.statement(&1.into(), &model.main, &store);
        prop_assert_eq!(checker.next_id as usize, nodes.len() + 1);

        let text = program.tree(&initial, &settings(rules), Format::Text).unwrap();
        prop_assert!(text.lines().all(|line| line.chars().count() <= 80) && !text.contains('…'), "{}", text);
        let bars = text.split(|c| c != '─').filter(|run| !run.is_empty()).count();
        prop_assert_eq!(bars, nodes.len(), "{}", text);
    }
}
