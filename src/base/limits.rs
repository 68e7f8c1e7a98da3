//! The sizes past which natsem refuses, in one place. `docs/limits.md` states them for users.

pub const MIB: usize = 1 << 20;

pub const SOURCE_BYTES: usize = 16 * MIB;
pub const NESTING: usize = 1_000;
/// The nodes of a program. Only productions that are short for larger phrases can reach this.
pub const PROGRAM_NODES: usize = SOURCE_BYTES;
/// The digits of a numeral, which takes quadratic time to parse.
pub const NUMERAL_DIGITS: usize = 100_000;
/// One multiplication cannot be interrupted, so its size is bounded.
pub const INTEGER_BITS: u64 = 1 << 24;
pub const OPEN_CALLS: usize = 200_000;
/// The large integers in a run's store, with those that its open calls and locals hide.
pub const HELD_INTEGER_BYTES: usize = 1024 * MIB;
pub const RULE_FILE_BYTES: usize = MIB;
/// The files of one rule set, with those that others are based on.
pub const RULE_FILES: usize = 32;
/// The courses and files that one rule set names, each as often as it is named.
pub const RULE_REQUESTS: usize = 100;
/// The lines of one rule file that are no part of a rule.
pub const RULE_FILE_DIRECTIVES: usize = 4_000;
pub const PRODUCTIONS: usize = 500;
pub const COMMENT_STARTS: usize = 64;
/// The rules for one kind of phrase. A machine keeps those still in question as the bits of a word.
pub const RULES_OF_A_PHRASE: usize = 64;
/// The premises and conditions of one rule, and the words and parts of one production.
pub const RULE_PARTS: usize = 64;
/// One premise, condition or conclusion. So its terms may be walked by recursion.
pub const PREMISE_BYTES: usize = 500;
/// The arguments of a call whose rule is interpreted.
pub const WRITTEN_ARGUMENTS: u32 = 100;
/// The nodes of a phrase that rules have built, apart from those of the source. Its depth is within `NESTING`.
pub const MADE_NODES: u32 = 10_000;
/// The nodes of a value of a rule file's own, with each shared part as often as it is used.
pub const VALUE_NODES: u32 = 100_000;
/// The contexts, the states and the further parts of the judgments of declared sorts.
pub const COMPONENTS: usize = 12;
/// The parts that one judgment shows. A macro of TeX has no more parameters.
pub const JUDGMENT_PARTS: usize = 9;
/// The variables and cells of a store that rules update.
pub const CELLS: usize = 1_000_000;
/// How deep one meaning `A⟦a⟧σ` may lie in the rules for another. Each takes the native stack.
pub const NESTED_MEANINGS: u32 = if cfg!(target_family = "wasm") { 40 } else { 1_000 };
/// A loop of written rules takes constant space if no more tails than this lead from one round to the next.
pub const ROUND_TAILS: usize = 64;
/// The open goals whose rules are followed as written.
pub const OPEN_APPLICATIONS: usize = 500_000;
/// The stores, phrases and integers that they hold.
pub const APPLICATION_BYTES: usize = 512 * MIB;
/// The lines that a run prints. All are kept, since going back and comparing outcomes need them.
pub const OUTPUT_LINES: usize = 2_000_000;
pub const OUTPUT_BYTES: usize = 64 * MIB;
/// The lines of a written derivation.
pub const MARKED_LINES: usize = 500_000;
/// The nodes of one phrase, with its names written out.
pub const MARKED_PHRASE: usize = 1_000_000;
/// The budget of one written derivation. A long text takes long to read, so each of its bytes adds some steps.
pub const BUDGET_STEPS: u64 = 200_000_000;
pub const BUDGET_STEPS_PER_BYTE: u64 = 100;
pub const BUDGET_BYTES: usize = 1024 * MIB;
/// The steps within one small step, which a call or another premise with `*` takes; and how deep those nest.
pub const INNER_STEPS: u64 = 10_000_000;
pub const INNER_RUNS: usize = 10_000;
/// The derivations of one small step, with those of the steps within it that are under way.
pub const STEP_BYTES: usize = 256 * MIB;
/// How deep the premises of one small step nest. A browser's stack cannot grow, so there calls count too.
pub const STEP_LEVELS: usize = if cfg!(target_family = "wasm") { 200 } else { NESTING };
/// The ways in which one configuration can step.
pub const STEPS_OF_A_GOAL: usize = 10_000;
/// The configurations that a search through small steps keeps.
pub const SEARCH_BYTES: usize = 512 * MIB;
pub const PRACTICE_STEPS: u64 = 1_000;
pub const TREE_NODES: usize = 1_000_000;
pub const TREE_BYTES: usize = 256 * MIB;
