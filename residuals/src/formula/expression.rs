//! The tree of a formula, and its value.

use crate::Scalar;
use crate::scalar::power;

#[derive(Debug)]
pub(super) enum Expression {
    Number(f64),
    Variable(usize),
    Apply(Function, Box<Expression>),
    /// Operators applied from left to right. A long sum is flat, so only nesting adds depth.
    Fold(Box<Expression>, Vec<(Operator, Expression)>),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Function {
    Negate,
    Exp,
    Ln,
    Log10,
    Sqrt,
    Sin,
    Cos,
    Tan,
    Atan,
    Tanh,
    Abs,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
}

impl Expression {
    pub fn eval<D: Scalar>(&self, variables: &[D]) -> D {
        match self {
            Self::Number(number) => D::from(*number),
            Self::Variable(index) => variables[*index],
            Self::Apply(function, argument) => function.apply(argument.eval(variables)),
            Self::Fold(first, rest) => {
                rest.iter().fold(first.eval(variables), |left, step| match step {
                    (Operator::Power, Self::Number(exponent)) => power(left, *exponent),
                    (operator, right) => operator.apply(left, right.eval(variables)),
                })
            }
        }
    }

    /// The same, worked out now if its operands are numbers.
    pub fn simplified(self) -> Self {
        let is_number = |operand: &Self| matches!(operand, Self::Number(_));
        match self {
            Self::Fold(first, rest) if rest.is_empty() => *first,
            Self::Fold(ref first, ref rest)
                if is_number(first) && rest.iter().all(|step| is_number(&step.1)) =>
            {
                Self::Number(self.eval(&[]))
            }
            Self::Apply(_, ref argument) if is_number(argument) => Self::Number(self.eval(&[])),
            other => other,
        }
    }
}

impl Function {
    fn apply<D: Scalar>(self, x: D) -> D {
        match self {
            Self::Negate => -x,
            Self::Exp => x.exp(),
            Self::Ln => x.ln(),
            Self::Log10 => x.log10(),
            Self::Sqrt => power(x, 0.5),
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Atan => x.atan(),
            // It is ±1 to the last digit long before the duals' sinh over cosh overflows.
            Self::Tanh => x.at_least(-50.0).at_most(50.0).tanh(),
            Self::Abs if x.value() < 0.0 => -x,
            Self::Abs => x,
        }
    }
}

impl Operator {
    fn apply<D: Scalar>(self, left: D, right: D) -> D {
        let (a, b) = (left.value(), right.value());
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
            Self::Power if a >= f64::MIN_POSITIVE => left.powd(right),
            Self::Power => power(left, b),
            // A NaN on either side must come through, so that it is reported.
            Self::Min if b < a || b.is_nan() => right,
            Self::Max if b > a || b.is_nan() => right,
            Self::Min | Self::Max => left,
        }
    }
}
