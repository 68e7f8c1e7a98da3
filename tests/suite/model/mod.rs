//! A second account of the language, which shares no code with natsem.

pub mod additions;
pub mod oracle;
pub mod programs;

use std::collections::BTreeMap;

use natsem::RuleSet;
use num_bigint::BigInt;
use proptest::prelude::*;

pub type Store = BTreeMap<String, BigInt>;

pub const RULE_SETS: [RuleSet; 4] = [RuleSet::Simpl, RuleSet::Eth, RuleSet::While, RuleSet::Sf];

pub fn rule_set() -> impl Strategy<Value = RuleSet> {
    prop::sample::select(&RULE_SETS[..])
}

/// Mostly with every variable set.
pub fn store() -> impl Strategy<Value = Store> {
    let values = prop::collection::vec(prop::option::weighted(0.95, 0..5i64), programs::VARIABLES.len());
    values.prop_map(|values| {
        programs::VARIABLES
            .iter()
            .zip(values)
            .filter_map(|(name, value)| Some((name.to_string(), value?.into())))
            .collect()
    })
}

pub fn store_text(store: &Store) -> String {
    format!("{{{}}}", store.iter().map(|(name, value)| format!("{name} ↦ {value}")).collect::<Vec<_>>().join(", "))
}

pub fn store_of_json(json: &serde_json::Value) -> Store {
    let binding =
        |(name, value): (&String, &serde_json::Value)| (name.clone(), value.as_str().unwrap().parse().unwrap());
    json.as_object().unwrap_or_else(|| panic!("not a store: {json}")).iter().map(binding).collect()
}
