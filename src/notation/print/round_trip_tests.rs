//! Printing in any course's notation and parsing again keeps a program's structure.

#[path = "../../../tests/suite/model/programs.rs"]
#[expect(dead_code, reason = "the suite uses the rest")]
mod programs;

use proptest::prelude::*;

use super::Notation;
use super::phrase::Printer;
use crate::base::Source;
use crate::fuzzing::structure;
use crate::notation::{self};
use crate::output::Screen;
use crate::rules::{RuleSet, Rules};
use crate::syntax::ParseContext;

proptest! {
    #![proptest_config(programs::seeded(300))]

    #[test]
    fn printing_keeps_the_structure(model in prop_oneof![2 => programs::program(4), 1 => programs::program_with_additions()]) {
        let context = ParseContext { dialect: Rules::of(RuleSet::default()).dialect.clone(), ..ParseContext::default() };
        let parse = |text: &str| notation::parse_program(&Source::new("test", text), &context);
        let mut original = parse(&model.to_string()).unwrap_or_else(|errors| panic!("{errors:?}")).program;
        let expected = structure(&original);
        // Without the marks of written brackets, the printer must find the needed ones by itself.
        for bare in [false, true] {
            if bare {
                std::sync::Arc::get_mut(&mut original).unwrap().forget_brackets();
            }
            for rules in RuleSet::ALL {
                let printed = Printer { program: &original, notation: Notation::new(Rules::of(rules).course, Screen::PLAIN.medium()) }
                    .whole_program();
                let again = parse(&printed).unwrap_or_else(|errors| panic!("{printed}\n{}", errors[0].message));
                prop_assert_eq!(structure(&again.program), expected.clone(), "{}", printed);
                prop_assert!(again.warnings.is_empty(), "{}", printed);
            }
        }
    }
}
