//! The operations of one recording, and the cells that hold them.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};

use super::Audit;
use crate::functions::Function;

/// A sheet with a row for each month.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sheet {
    /// What is given from outside, and what follows from that alone.
    Scenario,
    /// What is the same under every scenario.
    Rates,
    /// The rest.
    Projection,
}

/// Where a value stands in a workbook.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Place {
    /// Among the inputs.
    Input(usize),
    /// In a column, at a month.
    Monthly(usize, usize),
    /// Among the steps that have no column.
    Working(usize),
}

/// A number that a user gave.
#[derive(Debug, Clone, PartialEq)]
pub struct Input {
    /// The key or column that it came from.
    pub name: &'static str,
    /// Its age, year or fund, if it is one of a table.
    pub key: Option<String>,
    /// The number.
    pub value: f64,
}

/// One quantity, month by month.
#[derive(Debug, Clone)]
pub struct Column {
    /// Its name.
    pub name: String,
    /// Its sheet.
    pub sheet: Sheet,
    /// Whether it is shown even if nothing depends on it.
    pub(super) is_result: bool,
    pub(super) cells: BTreeMap<usize, Id>,
}

/// A node's place on the tape. Its operands come before it.
pub(super) type Id = usize;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    /// The bits of a number that is part of the method.
    Constant(u64),
    /// The bits of a number that is typed into its cell.
    Given(u64, Place),
    /// Whatever a cell holds.
    Cell(Id, Place),
    Infix(Id, char, Id),
    Min(Id, Id),
    Max(Id, Id),
    Sqrt(Id),
    Call(Function, Id),
    If(Id, Id, Id),
}

impl Operation {
    pub(super) fn operands(self) -> Vec<Id> {
        match self {
            Self::Constant(_) | Self::Given(..) => Vec::new(),
            Self::Cell(a, _) | Self::Sqrt(a) | Self::Call(_, a) => vec![a],
            Self::Infix(a, _, b) | Self::Min(a, b) | Self::Max(a, b) => vec![a, b],
            Self::If(a, b, c) => vec![a, b, c],
        }
    }
}

#[derive(Debug, Clone)]
pub(super) struct Node {
    pub(super) operation: Operation,
    pub(super) value: f64,
    /// The first cell that shows it.
    pub(super) home: Option<Place>,
    /// What to call it, if it has to stand among the workings.
    pub(super) label: Option<&'static str>,
}

/// Names the key of a table.
type KeyNames = Box<dyn Fn(&str, u32) -> String>;

#[derive(Default)]
pub(super) struct Tape {
    pub(super) nodes: Vec<Node>,
    pub(super) inputs: Vec<Input>,
    pub(super) columns: Vec<Column>,
    /// The columns, in the order in which a month comes to them.
    pub(super) order: Vec<usize>,
    known: HashMap<Operation, Id>,
    known_inputs: HashMap<(&'static str, Option<u32>, u64), usize>,
    /// The month in hand; none while the plan is made.
    pub(super) now: Option<(Sheet, usize)>,
    /// The month of the last cell, and the place in `order` after its column.
    last: (usize, usize),
    prefixes: Vec<String>,
    key_names: Option<KeyNames>,
}

thread_local! {
    // Arithmetic operators take no context, so the tape has to be found from anywhere.
    pub(super) static TAPE: RefCell<Tape> = RefCell::default();
}

impl Tape {
    /// The same operation on the same operands is one node.
    pub(super) fn node(&mut self, operation: Operation, value: f64) -> Id {
        *self.known.entry(operation).or_insert_with(|| {
            self.nodes.push(Node { operation, value, home: None, label: None });
            self.nodes.len() - 1
        })
    }

    pub(super) fn key_name(&self, table: &str, key: u32) -> String {
        self.key_names.as_ref().map_or_else(|| key.to_string(), |name| name(table, key))
    }

    pub(super) fn input(&mut self, name: &'static str, key: Option<u32>, value: f64) -> Id {
        let next = self.inputs.len();
        let at = *self.known_inputs.entry((name, key, value.to_bits())).or_insert(next);
        if at == next {
            self.inputs.push(Input { name, key: key.map(|key| self.key_name(name, key)), value });
        }
        self.node(Operation::Given(value.to_bits(), Place::Input(at)), value)
    }

    fn column(&mut self, sheet: Sheet, name: &str, month: usize) -> usize {
        let depth = if sheet == Sheet::Scenario { 1 } else { usize::MAX };
        let prefix: String = self.prefixes.iter().take(depth).map(String::as_str).collect();
        let name = format!("{prefix}{name}");
        let is_it = |&at: &usize| self.columns[at].sheet == sheet && self.columns[at].name == name;
        let place = self.order.iter().position(is_it).unwrap_or_else(|| {
            let place = if self.last.0 == month { self.last.1 } else { self.first_with(&prefix) };
            self.order.insert(place, self.columns.len());
            self.columns.push(Column { name, sheet, is_result: false, cells: BTreeMap::new() });
            place
        });
        self.last = (month, place + 1);
        self.order[place]
    }

    /// Where a month starts: columns with a prefix stay together, after those before them.
    fn first_with(&self, prefix: &str) -> usize {
        let has_prefix = |&at: &usize| self.columns[at].name.starts_with(prefix);
        self.order.iter().position(has_prefix).unwrap_or(self.order.len())
    }

    pub(super) fn given(&mut self, name: &str, month: usize, value: f64) -> Id {
        let column = self.column(Sheet::Scenario, name, month);
        let id = self.node(Operation::Given(value.to_bits(), Place::Monthly(column, month)), value);
        self.columns[column].cells.insert(month, id);
        id
    }

    /// Puts a node in a cell, and gives what later formulas should use for it.
    pub(super) fn show(
        &mut self,
        id: Id,
        (sheet, month): (Sheet, usize),
        name: &str,
        is_result: bool,
    ) -> Option<Id> {
        let at = self.column(sheet, name, month);
        let (column, place) = (&mut self.columns[at], Place::Monthly(at, month));
        column.is_result |= is_result;
        if *column.cells.entry(month).or_insert(id) != id {
            return None;
        }
        match self.nodes[id].operation {
            // So that it can still drop out of the formulas that use it.
            Operation::Constant(_) => return Some(id),
            Operation::Given(..) | Operation::Cell(..) => {}
            _ => _ = self.nodes[id].home.get_or_insert(place),
        }
        Some(self.node(Operation::Cell(id, place), self.nodes[id].value))
    }
}

/// Says which row the values that are named from now on belong to.
pub(crate) fn enter(sheet: Sheet, month: usize) {
    TAPE.with_borrow_mut(|tape| tape.now = Some((sheet, month)));
}

/// Does `work` with this in front of its columns' names. Given values take only the outermost prefix.
pub fn with_prefix<T>(prefix: &str, work: impl FnOnce() -> T) -> T {
    TAPE.with_borrow_mut(|tape| tape.prefixes.push(prefix.to_owned()));
    let value = work();
    TAPE.with_borrow_mut(|tape| tape.prefixes.pop());
    value
}

/// Records what `work` does with [`super::Recorded`] numbers on this thread. None may outlive it.
pub fn record(work: impl FnOnce()) -> Audit {
    record_with_keys(|_, key| key.to_string(), work)
}

pub(crate) fn record_with_keys(
    key_names: impl Fn(&str, u32) -> String + 'static,
    work: impl FnOnce(),
) -> Audit {
    TAPE.set(Tape { key_names: Some(Box::new(key_names)), ..Tape::default() });
    work();
    Audit::of(TAPE.take())
}
