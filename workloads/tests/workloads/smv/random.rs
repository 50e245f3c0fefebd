//! Small random models that NuSMV accepts.

use oorandom::Rand32;

/// The specifications of each: so many in CTL, and then so many invariants of states.
pub const SPECS: [usize; 2] = [6, 2];

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Truth,
    Integer,
    Symbol,
    Unsigned,
    Signed,
}

use Sort::{Integer, Signed, Symbol, Truth, Unsigned};

#[derive(Clone)]
struct Variable {
    name: String,
    sort: Sort,
    /// Of an integer, or among the symbols.
    values: Vec<String>,
}

struct Writer {
    dice: Rand32,
    /// What expressions may read.
    readable: Vec<Variable>,
}

impl Writer {
    fn below(&mut self, bound: usize) -> usize {
        self.dice.rand_range(0..bound as u32) as usize
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// A variable, and its type.
    fn variable(&mut self, name: String) -> (Variable, &'static str) {
        let (sort, text, values) = self.pick(&[
            (Truth, "boolean", ""),
            (Truth, "boolean", ""),
            (Truth, "boolean", ""),
            (Integer, "0..2", "0 1 2"),
            (Integer, "-2..2", "-2 -1 0 1 2"),
            (Integer, "1..4", "1 2 3 4"),
            (Integer, "{3, -1, 0}", "3 -1 0"),
            (Symbol, "{a, b, c}", "a b c"),
            (Symbol, "{c, a}", "c a"),
            (Unsigned, "unsigned word[3]", ""),
            (Signed, "signed word[3]", ""),
        ]);
        let values = values.split_whitespace().map(str::to_owned).collect();
        (Variable { name, sort, values }, text)
    }

    fn leaf(&mut self, sort: Sort) -> String {
        let mut own = self.readable.clone();
        own.retain(|variable| variable.sort == sort);
        if !own.is_empty() && self.below(4) > 0 {
            return self.pick(&own).name;
        }
        match sort {
            Truth if !self.readable.is_empty() => {
                let Variable { name, sort, .. } = self.pick(&self.readable.clone());
                format!("({name} = {})", self.constant(sort))
            }
            _ => self.constant(sort),
        }
    }

    fn constant(&mut self, sort: Sort) -> String {
        match sort {
            Truth => self.pick(&["TRUE", "FALSE"]).to_owned(),
            Integer => format!("({})", self.below(6) as i32 - 2),
            Symbol => self.pick(&["a", "b", "c"]).to_owned(),
            Unsigned => format!("0ud3_{}", self.below(8)),
            Signed => format!("0sb3_{:03b}", self.below(8)),
        }
    }

    /// In a pattern, each of `PISUW` stands for an expression of one sort, and `X` for one of this.
    fn expression(&mut self, sort: Sort, depth: usize) -> String {
        if depth == 0 || self.below(5) == 0 {
            return self.leaf(sort);
        }
        let patterns = match sort {
            Truth => {
                "!P,P & P,P | P | P,P xor P,P -> P,P <-> P,P xnor P,P = P,I = I,I != I,I < I,\
                I >= I,I <= I,S = S,S != S,I in (I union 0..1),S in (S union S),U < U,W > W,U = U,\
                W <= W,bool(U[1:1]),P ? P : P,rows[toint(P)],P & P | P -> P"
            }
            Integer => {
                "I + I,I - I,I * I,- I,I / (P ? 2 : -3),I mod (P ? 3 : -2),count(P; P; P),\
                toint(P),P ? I : I,I - I * I,toint(U),toint(W)"
            }
            Symbol => "P ? S : S",
            Unsigned => {
                "X + X,X - X,X * X,!X,X & X,X xor X,X / (X | 0ub3_010),X mod (X | 0ub3_010),\
                X << X[1:0],X >> count(P; P),unsigned(W),X[1:0] :: word1(P),extend(X[2:1]; 1),\
                resize(X :: X; 3),P ? X : X"
            }
            Signed => {
                "X + X,X - X,X * X,- X,X | X,X / (X | 0sb3_001),X mod (X | 0sb3_010),\
                X >> U[1:0],signed(U),extend(resize(X; 2); 1),P ? X : X"
            }
        };
        let pattern = self.pick(&Vec::from_iter(patterns.split(',')));
        let filled = pattern.chars().map(|letter| match letter {
            'P' => self.expression(Truth, depth - 1),
            'I' => self.expression(Integer, depth - 1),
            'S' => self.expression(Symbol, depth - 1),
            'U' => self.expression(Unsigned, depth - 1),
            'W' => self.expression(Signed, depth - 1),
            'X' => self.expression(sort, depth - 1),
            ';' => ",".to_owned(),
            other => other.to_string(),
        });
        format!("({})", String::from_iter(filled))
    }

    /// An expression that is within the variable's type, and perhaps a set.
    fn value(&mut self, variable: &Variable, may_be_set: bool) -> String {
        let (value, values) = (self.expression(variable.sort, 2), &variable.values);
        if values.is_empty() {
            // NuSMV has no sets of words.
            return match may_be_set && variable.sort == Truth && self.below(3) == 0 {
                true => format!("({value} union {})", self.leaf(variable.sort)),
                false => value,
            };
        }
        let (all, first) = (values.join(", "), self.pick(values));
        let second = if may_be_set {
            self.pick(values)
        } else {
            first.clone()
        };
        let other = if first == second {
            first
        } else {
            format!("{{{first}, {second}}}")
        };
        format!("case {value} in {{{all}}}: {value}; TRUE: {other}; esac")
    }

    fn formula(&mut self, depth: usize) -> String {
        if depth == 0 {
            return self.expression(Truth, 1);
        }
        let patterns = "EX p,AX p,EF p,AF p,EG p,AG p,AG p,E[p U p],A[p U p],!p,p & p,p | p,p -> p,\
            p <-> p,p xor p,EBF r p,ABF r p,EBG r p,ABG r p,E[p BU r p],A[p BU r p]";
        let pattern = self.pick(&Vec::from_iter(patterns.split(',')));
        let filled = pattern.chars().map(|letter| match letter {
            'p' => {
                let depth = depth - 1 - self.below(2).min(depth - 1);
                self.formula(depth)
            }
            'r' if !pattern.contains("xor") => {
                self.pick(&["0..0", "0..2", "1..1", "2..3"]).to_owned()
            }
            other => other.to_string(),
        });
        format!("({})", String::from_iter(filled))
    }

    fn assignments(&mut self, variables: &[Variable]) -> String {
        let assigned = variables.iter().map(|variable| match self.below(6) {
            0 => String::new(),
            _ => format!(
                "ASSIGN next({}) := {};\n",
                variable.name,
                self.value(variable, true)
            ),
        });
        assigned.collect()
    }

    /// Guarded commands that take turns.
    fn commands(&mut self, variables: &[Variable]) -> String {
        let commands = (0..2 + self.below(4)).map(|_| {
            let changed = [self.below(variables.len()), self.below(variables.len())];
            let mut parts = vec![self.expression(Truth, 1)];
            for (at, variable @ Variable { name, .. }) in variables.iter().enumerate() {
                parts.push(match changed.contains(&at) {
                    true if matches!(variable.sort, Unsigned | Signed) => {
                        format!("next({name}) = {}", self.value(variable, false))
                    }
                    true => format!("next({name}) in {}", self.value(variable, true)),
                    false => format!("{name} = next({name})"),
                });
            }
            parts.join(" & ")
        });
        format!("TRANS {}\n", Vec::from_iter(commands).join("\n  | "))
    }
}

/// By its seed, it is synchronous, has processes, or has a disjunctive `TRANS`.
pub fn model(seed: u64) -> String {
    let (dice, readable) = (Rand32::new(seed), Vec::new());
    let mut writer = Writer { dice, readable };
    let mut text = "MODULE main\nCONSTANTS a, b, c;\nVAR rows: array 0..1 of boolean;\n\
        ASSIGN init(rows[0]) := FALSE; init(rows[1]) := TRUE;\n"
        .to_owned();
    let row = |at| Variable {
        name: format!("rows[{at}]"),
        sort: Truth,
        values: Vec::new(),
    };
    let mut stepping = vec![row(0), row(1)];
    writer.readable.clone_from(&stepping);
    for at in 0..2 + writer.below(3) {
        let (variable, of) = writer.variable(format!("v{at}"));
        let name = &variable.name;
        let (role, value) = (writer.below(10), writer.value(&variable, at % 2 == 0));
        text += &match role {
            0 => format!("FROZENVAR {name}: {of};\n"),
            1 | 2 => format!("VAR {name}: {of};\nASSIGN {name} := {value};\n"),
            3 if !matches!(variable.sort, Unsigned | Signed) => {
                format!("VAR {name}: {of};\nINVAR {name} in {value}\n")
            }
            4 => format!("VAR {name}: {of};\n"),
            _ => format!("VAR {name}: {of};\nASSIGN init({name}) := {value};\n"),
        };
        stepping.extend((role > 2).then(|| variable.clone()));
        writer.readable.push(variable);
    }
    for (section, odds) in [("INIT", 5), ("INVAR", 5)] {
        if writer.below(odds) == 0 {
            text += &format!("{section} {} | {}\n", writer.formula(0), writer.formula(0));
        }
    }
    for _ in 0..SPECS[0] {
        let depth = 1 + writer.below(3);
        text += &format!("SPEC {}\n", writer.formula(depth));
    }
    for _ in 0..SPECS[1] {
        text += &format!("INVARSPEC rows[1] | {}\n", writer.expression(Truth, 2));
    }
    let mut next = writer.readable.clone();
    next.iter_mut()
        .for_each(|variable| variable.name = format!("next({})", variable.name));
    let state = writer.readable.clone();
    if writer.below(2) == 0 {
        let (input, of) = writer.variable("i".to_owned());
        text += &format!("IVAR i: {of};\n");
        writer.readable.push(input);
    }
    for _ in 0..writer.below(3) {
        text += &format!("FAIRNESS {}\n", writer.expression(Truth, 1));
    }
    let of_step = writer.readable.clone();
    if writer.below(3) == 0 {
        writer.readable = if writer.below(2) == 0 {
            next
        } else {
            [next, state].concat()
        };
        text += &format!("TRANS {} | {}\n", writer.formula(0), writer.formula(0));
        writer.readable.clone_from(&of_step);
    }
    match seed % 3 {
        0 => text + &writer.assignments(&stepping),
        1 => text + &writer.commands(&stepping),
        _ => {
            let names = of_step.iter().map(|variable| &*variable.name);
            let names = Vec::from_iter(names.skip(2).chain(["rows"])).join(", ");
            let mut modules = String::new();
            for at in 0..1 + writer.below(3) {
                text += &format!("VAR p{at}: process task{at}({names});\n");
                let mut own = stepping.clone();
                own.retain(|_| writer.below(2) == 0);
                modules += &format!("MODULE task{at}({names})\n{}", writer.assignments(&own));
                modules += writer.pick(&["", "FAIRNESS running\n"]);
            }
            text + &modules
        }
    }
}
