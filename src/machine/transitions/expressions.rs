//! The rules for expressions, one node at a time.

use super::hooks::SharedExecution;
use super::interpreted::BlockEnd;
use super::{Halt, Transition};
use crate::base::{ArithOp, Cost, Int};
use crate::machine::arithmetic::{arithmetic, negation};
use crate::machine::frame::core_rule;
use crate::machine::{Cause, Conclusion, Control, Frame, Goal, Stage};
use crate::notation::{RuleId, Value};
use crate::syntax::{LogicOp, Node, NodeId};

impl SharedExecution<'_> {
    #[inline(never)]
    pub(super) fn begin_expression(&mut self, goal: Goal) -> Transition {
        let (rule, value) = match &self.program[goal.node] {
            Node::Num(number) => (RuleId::Num, Value::Number(number.clone())),
            Node::Bool(holds) => (if *holds { RuleId::True } else { RuleId::False }, Value::Truth(*holds)),
            Node::Var(name) => match self.machine.store.read(*name, self.machine.unset()) {
                Some(number) => (RuleId::Var, Value::Number(number.clone())),
                None => return Err(self.machine.fail(goal, goal.node, Cause::Unset(*name))),
            },
            operator => {
                let first = operator.children().next().expect("an operator has an operand");
                return self.open(goal, Stage::FirstValue, first);
            }
        };
        let value = self.conclude_with(goal, rule, value);
        self.resume_with(value)
    }

    /// An expression has concluded: goes on with the goal whose premise it was.
    pub(super) fn resume_with(&mut self, mut value: Value) -> Transition {
        loop {
            let Some(Frame { goal, stage }) = self.machine.frames.pop() else {
                self.machine.control = Control::Done(Some(value));
                return Err(Halt);
            };
            let node = &self.program[goal.node];
            let short_circuits = self.machine.options.short_circuits;
            let rule_after =
                |first| core_rule(node, short_circuits, Some(first)).expect("the first operand settles the rule");
            value = match (node, stage, value) {
                (_, Stage::LastPremise(rule), value) => self.conclude_with(goal, rule, value),
                (_, stage, value) if stage.has_application() => {
                    match self.resume_interpreted(Frame { goal, stage }, Some(value))? {
                        BlockEnd::Next(next) => return Ok(next),
                        BlockEnd::Value(value) => value,
                    }
                }
                (Node::Call(call), Stage::Argument { index }, value) => {
                    self.machine.operands.push(value);
                    return self.arguments_from(goal, call, index as usize + 1);
                }
                (_, _, value) if !node.sort().is_expression() => return self.with_first_value(goal, value),
                (_, Stage::SecondValue, second) => self.combine(goal, second)?,
                (Node::Neg(_), _, Value::Number(number)) => {
                    self.charge_operation(goal, Cost::of_operation(ArithOp::Sub, &Int::ZERO, &number))?;
                    self.conclude_with(goal, RuleId::Neg, Value::Number(negation(&number, &self.machine.options)))
                }
                (Node::Not(_), _, Value::Truth(holds)) => {
                    self.conclude_with(goal, rule_after(holds), Value::Truth(!holds))
                }
                (&Node::Logic(op, _, second), _, Value::Truth(holds)) if short_circuits => {
                    if holds != (op == LogicOp::Or) {
                        return self.open(goal, Stage::LastPremise(rule_after(holds)), second);
                    }
                    self.conclude_with(goal, rule_after(holds), Value::Truth(holds))
                }
                (&(Node::Arith(_, _, second) | Node::Rel(_, _, second) | Node::Logic(_, _, second)), _, first) => {
                    self.machine.operands.push(first);
                    return self.open(goal, Stage::SecondValue, second);
                }
                _ => unreachable!("the parser has checked sorts"),
            };
        }
    }

    /// Concludes an operator that has both its operands.
    fn combine(&mut self, goal: Goal, second: Value) -> Result<Value, Halt> {
        let first = self.machine.operands.pop();
        let (rule, value, left, right) = match (&self.program[goal.node], first, second) {
            (Node::Logic(op, ..), Some(Value::Truth(left)), Value::Truth(right)) => {
                return Ok(match op {
                    LogicOp::And => self.conclude_with(goal, RuleId::And, Value::Truth(left && right)),
                    LogicOp::Or => self.conclude_with(goal, RuleId::Or, Value::Truth(left || right)),
                });
            }
            (Node::Rel(op, ..), Some(Value::Number(left)), Value::Number(right)) => {
                self.charge_operation(goal, Cost::of_operation(ArithOp::Sub, &left, &right))?;
                (RuleId::Rel, Value::Truth(op.holds(&left, &right)), left, right)
            }
            (&Node::Arith(op, ..), Some(Value::Number(left)), Value::Number(right)) => {
                (RuleId::Arith, Value::Number(self.calculate(goal, op, &left, &right)?), left, right)
            }
            _ => unreachable!("the parser has checked sorts"),
        };
        self.report(&Conclusion { value: Some(&value), operands: Some((&left, &right)), ..Conclusion::of(goal, rule) });
        Ok(value)
    }

    fn calculate(&mut self, goal: Goal, op: ArithOp, left: &Int, right: &Int) -> Result<Int, Halt> {
        self.charge_operation(goal, Cost::of_operation(op, left, right))?;
        let result = arithmetic(op, left, right, &self.machine.options)
            .map_err(|cause| self.machine.fail(goal, goal.node, cause))?;
        if op == ArithOp::Sub && result.is_negative() {
            self.note_below_zero(goal.node);
        }
        Ok(result)
    }

    pub(super) fn note_below_zero(&mut self, node: NodeId) {
        if self.machine.options.warns_below_zero {
            self.machine.below_zero.get_or_insert(node);
        }
    }

    fn conclude_with(&mut self, goal: Goal, rule: RuleId, value: Value) -> Value {
        self.report(&Conclusion { value: Some(&value), ..Conclusion::of(goal, rule) });
        value
    }
}
