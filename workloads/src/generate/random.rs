//! A seeded random client that uses every operation of the interface.

use bddtrace_ddi::{
    Backend, BinaryOp, Convention, Error, Function, Manager, NaryOp, Node, Operation, OperationSet,
    Renaming, ReorderMethod, Result, Var,
};

use crate::dice::Dice;

/// The functions that are held at a time.
const POOL: usize = 24;
/// Few enough that any function of them is small in any order.
const VARIABLES: usize = 14;

/// Makes `steps` random calls from `operations`, and names the functions it ends with as outputs.
///
/// The same seed gives the same functions on every backend: a result that may rightly differ
/// between packages is tested and dropped, never built upon. A backend may refuse to reorder.
pub fn random<B: Backend>(
    backend: &mut B,
    seed: u64,
    steps: u32,
    operations: OperationSet,
) -> Result<()> {
    let mut client = Client {
        manager: Manager::new(backend),
        dice: Dice::new(seed),
        vars: Vec::new(),
        pool: Vec::new(),
        order_is_known: true,
    };
    while client.vars.len() < VARIABLES / 2 {
        client.add_variable()?;
    }
    client.manager.phase("random operations")?;
    // The operations that make functions more complex come more often than those that shrink them.
    let growing = [Operation::Apply, Operation::Nary, Operation::Ite];
    let weight = |operation| if growing.contains(&operation) { 4 } else { 1 };
    let menu = operations.iter();
    let menu: Vec<_> = menu.flat_map(|op| vec![op; weight(op)]).collect();
    for _ in (0..steps).take_while(|_| !menu.is_empty()) {
        if client.vars.len() < VARIABLES && client.dice.below(16) == 0 {
            client.add_variable()?;
        }
        let operation = client.dice.pick(&menu);
        client.step(operation)?;
    }
    let mut outputs = client.pool.iter().enumerate();
    outputs.try_for_each(|(i, f)| f.output(&format!("f{i}")))
}

struct Client<'b, B: Backend> {
    manager: Manager<'b, B>,
    dice: Dice,
    vars: Vec<Var>,
    pool: Vec<Function<'b, B>>,
    /// False once the backend has been asked to choose an order.
    order_is_known: bool,
}

impl<'b, B: Backend> Client<'b, B> {
    fn add_variable(&mut self) -> Result<()> {
        let var = self.manager.declare(&[format!("x{}", self.vars.len())])?[0];
        self.vars.push(var);
        self.keep(self.manager.variable(var)?);
        Ok(())
    }

    fn keep(&mut self, f: Function<'b, B>) {
        if self.pool.len() == POOL {
            self.pool.swap_remove(self.dice.below(POOL));
        }
        self.pool.push(f);
    }

    /// Mostly an earlier result. Fresh variables keep the pool from decaying to constants.
    fn operand(&mut self) -> Result<Function<'b, B>> {
        match self.dice.below(32) {
            0 => Ok(self.manager.constant(self.dice.flip())),
            1..6 => self.manager.variable(self.dice.pick(&self.vars)),
            _ => Ok(self.dice.pick(&self.pool)),
        }
    }

    fn some_vars(&mut self, least: usize) -> Vec<Var> {
        let mut vars = self.dice.shuffled(self.vars.clone());
        vars.truncate(least + self.dice.below(4));
        vars
    }

    fn some_cube(&mut self, signed: bool) -> Result<Function<'b, B>> {
        let vars = self.some_vars(0).into_iter();
        let literals = vars.map(|var| (var, !signed || self.dice.flip()));
        self.manager.cube(literals)
    }

    fn step(&mut self, operation: Operation) -> Result<()> {
        let f = self.operand()?;
        let result = match operation {
            Operation::Not => f.not()?,
            Operation::Apply => f.apply(self.dice.pick(BinaryOp::ALL), &self.operand()?)?,
            Operation::Nary => {
                let operands = (0..self.dice.below(6)).map(|_| self.operand());
                let operands = operands.collect::<Result<Vec<_>>>()?;
                self.manager.nary(self.dice.pick(NaryOp::ALL), &operands)?
            }
            Operation::Ite => f.ite(&self.operand()?, &self.operand()?)?,
            Operation::Exists => f.exists(&self.some_cube(false)?)?,
            Operation::Forall => f.forall(&self.some_cube(false)?)?,
            Operation::RelProd => f.and_exists(&self.operand()?, &self.some_cube(false)?)?,
            Operation::Cofactor => f.cofactor(&self.some_cube(true)?)?,
            Operation::Rename => {
                let old = self.some_vars(1).into_iter();
                let pairs = old.map(|var| (var, self.dice.pick(&self.vars)));
                f.rename(&Renaming::new(pairs)?)?
            }
            Operation::Compose => {
                let (var, g) = (self.dice.pick(&self.vars), self.operand()?);
                f.compose(var, &g)?
            }
            Operation::VectorCompose => {
                let vars = self.some_vars(0).into_iter();
                let map: Result<Vec<_>> = vars.map(|var| Ok((var, self.operand()?))).collect();
                f.substitute(&map?)?
            }
            Operation::Support => f.support()?,
            Operation::Group | Operation::SetOrder | Operation::Reorder => {
                return match self.rearrange(operation) {
                    Err(Error::Unsupported(_)) => Ok(()),
                    other => other,
                };
            }
            _ => return self.query(operation, &f),
        };
        self.keep(result);
        Ok(())
    }

    /// The operations whose results are not built upon.
    fn query(&mut self, operation: Operation, f: &Function<'b, B>) -> Result<()> {
        match operation {
            Operation::Restrict | Operation::Constrain => {
                let care = self.operand()?;
                let simple = match operation {
                    Operation::Restrict => f.restrict(&care)?,
                    _ => f.constrain(&care)?,
                };
                require(care.implies(&simple.iff(f)?)?, operation)
            }
            Operation::OneSat => require(f.one_sat()?.implies(f)?, operation),
            Operation::Equal => f.equals(&self.operand()?).map(drop),
            Operation::Implies => f.implies(&self.operand()?).map(drop),
            Operation::Size => {
                let convention = self.dice.pick(&[Convention::Plain, Convention::Complement]);
                f.size(convention).map(drop)
            }
            Operation::SatCount => f.sat_count().map(drop),
            Operation::Children if self.order_is_known => {
                let Node::Branch { var, low, high } = f.node()? else {
                    return Ok(());
                };
                let whole = self.manager.variable(var)?.ite(&high, &low)?;
                require(whole.equals(f)?, operation)
            }
            Operation::Children => Ok(()),
            _ => Err(Error::Unsupported(operation)),
        }
    }

    fn rearrange(&mut self, operation: Operation) -> Result<()> {
        let mut backend = self.manager.backend();
        match operation {
            Operation::Group => {
                // Disjoint pairs, since packages differ on groups that overlap.
                let first = 2 * self.dice.below(self.vars.len() / 2);
                backend.group(&self.vars[first..first + 2])
            }
            Operation::SetOrder => {
                let order = (0..backend.variable_count()).map(Var::new).collect();
                self.order_is_known = true;
                backend.set_order(&self.dice.shuffled(order))
            }
            _ => {
                self.order_is_known = false;
                backend.reorder(ReorderMethod::Sift)
            }
        }
    }
}

fn require(holds: bool, operation: Operation) -> Result<()> {
    let fault = || Error::Other(format!("the result of {operation} breaks its contract").into());
    holds.then_some(()).ok_or_else(fault)
}
