//! A finished recording: which cells are worth showing, and the formula of each.

use super::tape::{Column, Id, Input, Node, Operation, Place, Sheet, Tape};
use crate::functions::Function;

/// The most operands in a formula. Parts of a longer one move to the workings.
const LONGEST: usize = 24;

/// Inputs, and the cells that follow from them.
#[derive(Debug, Clone)]
pub struct Audit {
    nodes: Vec<Node>,
    inputs: Vec<(usize, Input)>,
    columns: Vec<Column>,
    order: Vec<usize>,
    workings: Vec<Id>,
}

impl Tape {
    /// Drops the cells that no result depends on, and says which nodes are left.
    fn prune(&mut self) -> Vec<bool> {
        let mut is_used = vec![false; self.nodes.len()];
        let mut whole: Vec<bool> = self.columns.iter().map(|column| column.is_result).collect();
        let mut kept = std::collections::HashSet::new();
        let cells_of = |column: &Column| column.cells.values().copied().collect::<Vec<Id>>();
        let mut waiting: Vec<Id> =
            self.columns.iter().filter(|column| column.is_result).flat_map(cells_of).collect();
        while let Some(id) = waiting.pop() {
            if std::mem::replace(&mut is_used[id], true) {
                continue;
            }
            let Node { operation, home, .. } = self.nodes[id];
            waiting.extend(operation.operands());
            let place = match operation {
                Operation::Given(_, place) | Operation::Cell(_, place) => Some(place),
                _ => home,
            };
            if let Some(Place::Monthly(at, month)) = place {
                kept.insert((at, month));
                // A balance with gaps would look as if it had stopped.
                let column = &self.columns[at];
                if column.sheet == Sheet::Projection && !std::mem::replace(&mut whole[at], true) {
                    waiting.extend(cells_of(column));
                }
            }
        }
        for (at, column) in self.columns.iter_mut().enumerate() {
            column.cells.retain(|&month, _| whole[at] || kept.contains(&(at, month)));
        }
        is_used
    }
}

impl Audit {
    pub(super) fn of(mut tape: Tape) -> Self {
        let is_used = tape.prune();
        let Tape { mut nodes, inputs, columns, mut order, .. } = tape;
        order.retain(|&at| !columns[at].cells.is_empty());

        let (mut workings, mut lengths) = (Vec::new(), vec![1; nodes.len()]);
        let mut used_inputs = Vec::new();
        for id in (0..nodes.len()).filter(|&id| is_used[id]) {
            let mut operands = match nodes[id].operation {
                Operation::Given(_, Place::Input(at)) => {
                    used_inputs.push((at, inputs[at].clone()));
                    continue;
                }
                Operation::Constant(_) | Operation::Given(..) | Operation::Cell(..) => continue,
                operation => operation.operands(),
            };
            let mut move_out = |id: Id, nodes: &mut [Node]| {
                nodes[id].home.get_or_insert_with(|| {
                    workings.push(id);
                    Place::Working(workings.len() - 1)
                });
            };
            operands.sort_by_key(|&operand| std::cmp::Reverse(lengths[operand]));
            for &operand in &operands {
                if operands.iter().map(|&operand| lengths[operand]).sum::<usize>() > LONGEST {
                    move_out(operand, &mut nodes);
                    lengths[operand] = 1;
                }
            }
            if nodes[id].label.is_some() {
                move_out(id, &mut nodes);
            }
            if nodes[id].home.is_none() {
                lengths[id] = operands.iter().map(|&operand| lengths[operand]).sum();
            }
        }
        Self { nodes, inputs: used_inputs, columns, order, workings }
    }

    /// The inputs that some result depends on.
    pub fn inputs(&self) -> impl Iterator<Item = (Place, &Input)> {
        self.inputs.iter().map(|(at, input)| (Place::Input(*at), input))
    }

    /// A sheet's columns in order, each with its number.
    pub fn columns(&self, sheet: Sheet) -> Vec<(usize, &Column)> {
        let numbered = self.order.iter().map(|&at| (at, &self.columns[at]));
        numbered.filter(|(_, column)| column.sheet == sheet).collect()
    }

    /// The months that have any cell, in order.
    pub fn months(&self) -> Vec<usize> {
        let months = self.columns.iter().flat_map(|column| column.cells.keys().copied());
        months.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    }

    /// The steps that have no column, each with its name unless it is only a part of a long formula.
    pub fn workings(&self) -> impl Iterator<Item = (Place, Option<&'static str>)> {
        self.workings
            .iter()
            .enumerate()
            .map(move |(at, &id)| (Place::Working(at), self.nodes[id].label))
    }

    fn content(&self, place: Place) -> Option<Id> {
        match place {
            Place::Monthly(column, month) => self.columns[column].cells.get(&month).copied(),
            Place::Working(at) => Some(self.workings[at]),
            Place::Input(_) => None,
        }
    }

    /// The kernel's value of a cell; none if it is blank.
    pub fn value(&self, place: Place) -> Option<f64> {
        self.content(place).map(|id| self.nodes[id].value + 0.0)
    }

    /// A cell's formula, without its `=`; none if it is blank or holds a given number.
    pub fn formula(&self, place: Place, address: &dyn Fn(Place) -> String) -> Option<String> {
        let node = &self.nodes[self.content(place)?];
        let is_own = match (node.operation, node.home, place) {
            (Operation::Given(_, given), ..) if given == place => return None,
            // A rate that stays the same reads better in full than as the cell above.
            (_, Some(Place::Monthly(first, _)), Place::Monthly(column, _))
                if [first, column].iter().all(|&at| self.columns[at].sheet == Sheet::Rates) =>
            {
                true
            }
            (_, home, _) => home == Some(place),
        };
        let home = node.home.filter(|_| !is_own);
        Some(home.map_or_else(|| self.definition(node, address).0, address))
    }

    /// A node as an operand, in brackets unless it binds at least as tightly as `needed`.
    fn operand(&self, id: Id, needed: u8, address: &dyn Fn(Place) -> String) -> String {
        let node = &self.nodes[id];
        match node.home.map_or_else(|| self.definition(node, address), |at| (address(at), WHOLE)) {
            (text, binding) if binding < needed => format!("({text})"),
            (text, _) => text,
        }
    }

    fn definition(&self, node: &Node, address: &dyn Fn(Place) -> String) -> (String, u8) {
        let call = |name: &str| {
            let operands = node.operation.operands().into_iter();
            let operands: Vec<String> = operands.map(|id| self.operand(id, 0, address)).collect();
            (format!("{name}({})", operands.join(", ")), WHOLE)
        };
        match node.operation {
            Operation::Constant(_) => {
                let is_tiny = node.value != 0.0 && node.value.abs() < 1e-9;
                let text =
                    if is_tiny { format!("{:E}", node.value) } else { node.value.to_string() };
                (text, if node.value < 0.0 { 1 } else { WHOLE })
            }
            Operation::Given(_, place) | Operation::Cell(_, place) => (address(place), WHOLE),
            Operation::Infix(a, sign, b) => {
                let binding = match sign {
                    '>' => 0,
                    '+' | '-' => 1,
                    '*' | '/' => 2,
                    _ => 3,
                };
                if sign == '-' && self.nodes[a].operation == Operation::Constant(0) {
                    return (format!("-{}", self.operand(b, WHOLE, address)), binding);
                }
                let left = self.operand(a, if sign == '^' { WHOLE } else { binding }, address);
                let space = if binding < 2 { " " } else { "" };
                (
                    format!("{left}{space}{sign}{space}{}", self.operand(b, binding + 1, address)),
                    binding,
                )
            }
            Operation::Min(..) => call("MIN"),
            Operation::Max(..) => call("MAX"),
            Operation::Sqrt(_) => call("SQRT"),
            Operation::Call(Function::Log, _) => call("LN"),
            Operation::Call(Function::Exp, _) => call("EXP"),
            Operation::Call(Function::Normal, _) => call("NORMSDIST"),
            Operation::If(..) => call("IF"),
        }
    }
}

/// The binding of what never needs brackets.
const WHOLE: u8 = 4;

#[cfg(test)]
mod tests {
    use crate::audit::{Number, Place, Recorded, Scalar, Sheet, record};

    #[test]
    fn formulas_keep_their_brackets_and_drop_what_does_nothing() {
        let audit = record(|| {
            let [a, b, _] =
                [("a", 8.0), ("b", 2.0), ("c", 5.0)].map(|(n, v)| Recorded::input(n, v));
            let first = (a - (b - a) * a.constant(1.0) + b * a.zero()).named_in("x", 0);
            (first / (a * b)).excess_over(a.zero() - b.pow(b)).named_in("x", 1);
        });
        let address = |place| match place {
            Place::Input(at) => ["a", "b"][at].to_owned(),
            _ => "X0".to_owned(),
        };
        let (x, _) = audit.columns(Sheet::Projection)[0];
        let formula = |month| audit.formula(Place::Monthly(x, month), &address).unwrap();
        assert_eq!(formula(0), "a - (b - a)");
        assert_eq!(formula(1), "MAX(X0/(a*b) - (-(b^b)), 0)");
        assert_eq!(audit.value(Place::Monthly(x, 1)), Some(14.0 / 16.0 + 4.0));
        assert_eq!(audit.inputs().count(), 2);
    }
}
