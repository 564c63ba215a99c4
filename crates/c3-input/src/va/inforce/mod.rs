//! The in-force file: one row a contract.

mod columns;
mod contract;
mod details;
mod transactions;

use std::collections::BTreeSet;

use c3_projection::va::Contract;
use jiff::civil::Date;
use rayon::prelude::*;

use super::Catalog;
use crate::findings::Findings;
use crate::keys::{Section, Spec, keys};
use crate::limits;
use crate::people::AgeBasis;
use crate::table::{Form, Table, TableFile};

use contract::Reader;

pub(super) const KEYS: Spec = keys! {
    # "The variable annuities' in-force file", "[Input tables](input-tables.md#the-in-force-file) lists its columns.";
    ..: TableFile::KEYS;
    ..: AgeBasis::KEYS;
    "joint_ages": Words(&[("first", false), ("younger", true)]), Else("`first`, with a warning if the second life is younger"), "The life whose age a joint contract's terms go by";
    "transactions": TableFile::PATH_OR_KEYS, Else("none"), "A file of scheduled premiums and withdrawals";
};

/// About what one contract takes while it is read.
const CONTRACT_BYTES: u64 = 300;

/// How ages are counted, and whose they are.
#[derive(Clone, Copy)]
struct Ages {
    basis: AgeBasis,
    /// Whether a joint contract's terms go by its younger life, if the user says.
    follow_younger: Option<bool>,
}

/// `[inforce]`.
pub(crate) struct InforceFile {
    file: TableFile,
    ages: Ages,
    transactions: Option<TableFile>,
}

const EXPECTED: [&str; 3] = ["contract_id", "product", "issue_date"];

/// Contracts, their lines, and the names of their segments.
type Rows = (Vec<Contract>, Vec<u64>, Vec<String>);

/// The rows of a table, which are one of so many `shares` of its file.
fn read_rows(reader: Reader<'_>, table: &mut Table<'_>, shares: usize) -> Rows {
    let (mut contracts, mut lines) = (Vec::new(), Vec::new());
    while let Some(row) = table.next_row() {
        let count = (contracts.len() + 1) * shares;
        let too_many = (count > limits::CONTRACTS)
            .then(|| format!("the file has more than {} contracts", limits::CONTRACTS));
        let too_large = || {
            limits::beyond_memory(count as u64 * CONTRACT_BYTES)
                .map(|cause| format!("the contracts up to here need {cause}"))
        };
        if let Some(cause) = too_many.or_else(too_large) {
            row.fault(None, cause);
            break;
        }
        contracts.push(reader.contract(&row));
        lines.push(row.line());
    }
    (contracts, lines, reader.segments.into_inner())
}

/// The shares' rows in the order of the file. Segments are sorted, so that the order of the rows
/// does not set the order of the sums.
fn joined(shares: Vec<Rows>) -> Rows {
    let segments =
        Vec::from_iter(shares.iter().flat_map(|share| share.2.clone()).collect::<BTreeSet<_>>());
    let (mut contracts, mut lines) = (Vec::new(), Vec::new());
    for (mut more, more_lines, own) in shares {
        let places: Vec<usize> =
            own.iter().map(|name| segments.partition_point(|other| other < name)).collect();
        if own != segments {
            more.iter_mut().for_each(|contract| contract.segment = places[contract.segment]);
        }
        if contracts.is_empty() {
            contracts = more;
        } else {
            contracts.par_extend(more);
        }
        lines.extend(more_lines);
    }
    (contracts, lines, segments)
}

impl InforceFile {
    pub(crate) fn new(section: &Section<'_>) -> Option<Self> {
        let ages = Ages {
            basis: section.choice("age_basis"),
            follow_younger: section.optional_choice("joint_ages"),
        };
        let transactions = section.get("transactions");
        let file = TableFile::from_keys(section)?;
        Some(Self {
            transactions: transactions.and_then(|item| {
                TableFile::from_item(&item, &Form { sheet: None, ..file.form.clone() })
            }),
            file,
            ages,
        })
    }

    /// The contracts and the names of their segments. Without a valuation date, the rest of the
    /// file is still checked.
    pub(crate) fn read(
        &self,
        catalog: &Catalog,
        date: Option<Date>,
        findings: &Findings,
    ) -> Option<(Vec<Contract>, Vec<String>)> {
        let faults_before = findings.fault_count();
        let mut table = self.file.open(&EXPECTED, findings)?.without_totals("issue_date");
        let read = |table: &mut Table<'_>, shares: usize| {
            read_rows(Reader::new(table, catalog, date, self.ages), table, shares)
        };
        let reader = Reader::new(&mut table, catalog, date, self.ages);
        let shares = (findings.fault_count() == faults_before)
            .then(|| table.in_parallel(&EXPECTED, read))
            .flatten();
        let (mut contracts, lines, segments) =
            joined(shares.unwrap_or_else(|| vec![read_rows(reader, &mut table, 1)]));
        if segments.len() > limits::SEGMENTS {
            findings.file_fault(
                &table.file,
                format!("there are more than {} model segments", limits::SEGMENTS),
            );
        }
        table.report_duplicates("contract_id", &contracts, |contract| &contract.id, |at| lines[at]);
        table.finish();
        if contracts.is_empty() && findings.fault_count() == faults_before {
            findings.file_fault(&table.file, "has no contracts");
        }
        if let Some((file, date)) = self.transactions.as_ref().zip(date) {
            let products = (findings.fault_count() == 0).then_some(&catalog.products[..]);
            transactions::add(file, &mut contracts, products, date, findings);
        }

        (findings.fault_count() == faults_before).then_some((contracts, segments))
    }
}
