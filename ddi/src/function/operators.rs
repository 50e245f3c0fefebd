//! `&`, `|`, `^` and `!`, on functions and on references to them.

use std::ops;

use super::Function;
use crate::{Backend, Result};

impl<B: Backend> Function<'_, B> {
    fn or_failed(&self, result: Result<Self>) -> Self {
        result.unwrap_or_else(|error| self.manager().hold(Err(error)))
    }
}

impl<'b, B: Backend> ops::Not for &Function<'b, B> {
    type Output = Function<'b, B>;

    fn not(self) -> Self::Output {
        self.or_failed(Function::not(self))
    }
}

impl<B: Backend> ops::Not for Function<'_, B> {
    type Output = Self;

    fn not(self) -> Self {
        !&self
    }
}

macro_rules! operator {
    ($trait:ident::$method:ident, $assigning:ident::$assign:ident, $operation:ident) => {
        operator!(@right Function<'b, B>, $trait::$method, $assigning::$assign, $operation);
        operator!(@right &Function<'b, B>, $trait::$method, $assigning::$assign, $operation);
    };
    (@right $right:ty, $trait:ident::$method:ident, $assigning:ident::$assign:ident, $operation:ident) => {
        operator!(@both Function<'b, B>, $right, $trait::$method, $operation);
        operator!(@both &Function<'b, B>, $right, $trait::$method, $operation);

        impl<'b, B: Backend> ops::$assigning<$right> for Function<'b, B> {
            fn $assign(&mut self, other: $right) {
                *self = ops::$trait::$method(&*self, other);
            }
        }
    };
    (@both $left:ty, $right:ty, $trait:ident::$method:ident, $operation:ident) => {
        impl<'b, B: Backend> ops::$trait<$right> for $left {
            type Output = Function<'b, B>;

            fn $method(self, other: $right) -> Self::Output {
                self.or_failed(self.$operation(&other))
            }
        }
    };
}

operator!(BitAnd::bitand, BitAndAssign::bitand_assign, and);
operator!(BitOr::bitor, BitOrAssign::bitor_assign, or);
operator!(BitXor::bitxor, BitXorAssign::bitxor_assign, xor);
