//! Terms, of which each contract may have its own value.

use std::sync::{Mutex, MutexGuard, PoisonError};

use c3_projection::Frequency;
use c3_projection::va::Term;

use crate::keys::{Item, Section, Spec};
use crate::quantity::Quantity;

pub(crate) const FREQUENCY: Spec = Spec::Words(&[
    ("month", Frequency::Month),
    ("quarter", Frequency::Quarter),
    ("half_year", Frequency::HalfYear),
    ("year", Frequency::Year),
]);

/// An in-force column that holds each contract's own value of a term.
#[derive(Debug, Clone)]
pub struct OwnColumn {
    /// The column's name.
    pub name: String,
    pub(super) quantity: Quantity,
    /// The product, plan or rider whose term it is; none for one that every contract has.
    pub(super) owner: Option<usize>,
    /// Whether its cells may be blank.
    pub has_default: bool,
}

/// The in-force columns that one rider takes its bases from, in place of those for all riders.
#[derive(Debug, Clone)]
pub(super) struct OwnBases {
    /// The product or rider that names them.
    pub(super) owner: Option<usize>,
    /// `death` or `living`.
    pub(super) side: &'static str,
    /// The columns of its base and its roll-up base.
    pub(super) names: [Option<String>; 2],
}

/// Reads terms, and keeps the list of the columns that they name.
#[derive(Default)]
pub(crate) struct TermReader {
    columns: Mutex<Vec<OwnColumn>>,
    bases: Mutex<Vec<OwnBases>>,
    /// The number of the product, plan or rider that is being read.
    pub(super) owner: Option<usize>,
}

impl TermReader {
    pub(super) fn columns(&self) -> MutexGuard<'_, Vec<OwnColumn>> {
        self.columns.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn bases(&self) -> MutexGuard<'_, Vec<OwnBases>> {
        self.bases.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn columns_of_bases(&self) -> Vec<OwnColumn> {
        let columns = |OwnBases { owner, names, .. }| {
            let column = move |name| OwnColumn {
                name,
                quantity: Quantity::AMOUNT,
                owner,
                has_default: false,
            };
            names.into_iter().flatten().map(column)
        };
        self.bases().clone().into_iter().flat_map(columns).collect()
    }

    pub(super) fn read_bases(&self, rider: &Section<'_>, side: &'static str) {
        let column = |key| Some(rider.get(key)?.section().text("column")?.to_owned());
        let names = ["base", "rollup_base"].map(column);
        if names.iter().any(Option::is_some) {
            self.bases().push(OwnBases { owner: self.owner, side, names });
        }
    }

    /// Steps, or `{ column = "NAME", default = ... }`.
    pub(super) fn read(&self, item: Option<Item<'_>>) -> Term {
        let Some(item) = item else { return Term::default() };
        if !item.has_key("column") {
            return item.steps().into();
        }
        let section = item.section();
        let (name, default) = (section.text("column"), section.get("default"));
        let mut columns = self.columns();
        columns.push(OwnColumn {
            name: name.unwrap_or_default().to_owned(),
            quantity: section.spec_of("default").quantity().0,
            owner: self.owner,
            has_default: default.is_some(),
        });
        Term {
            steps: default.map(|item| item.steps()).unwrap_or_default(),
            own: Some(columns.len() - 1),
        }
    }
}
