//! The in-force file: one row a contract.

mod columns;
mod contract;
mod details;
mod filter;
mod plans;
mod starts;
mod transactions;

use std::collections::{BTreeSet, HashMap};

use c3_model::Grouping;
use c3_projection::index_linked::Segment;
use c3_projection::va::{ChargeBasis, Contract};
use jiff::civil::Date;
use rayon::prelude::*;

use super::Catalog;
use super::products::Combination;
use crate::findings::{Findings, quoted};
use crate::keys::{Item, Section, Spec, keys};
use crate::limits;
use crate::people::AgeBasis;
use crate::table::{Form, Table, TableFile, squashed};

use contract::Reader;
use filter::{Filter, LeftOut};
use plans::ProductColumns;

pub(super) const KEYS: Spec = keys! {
    # "The variable annuities' in-force file", "These keys say how to read the in-force file. [Input tables](input-tables.md#the-in-force-file) lists the file's columns.";
    ..: TableFile::KEYS;
    ..: filter::KEYS;
    "fund_prefix": Text, Else("`fund_`"), "The prefix of the in-force columns that hold fund values. With `fund_`, the fund `stock` is read from the column `fund_stock`";
    "negative_tolerance": Number(Q::between(0.0, 1000.0)), Is(0.0), "The largest negative fund value, in dollars, that is read as 0. A value further below 0 is an error";
    "group_by": List(&Text), Else("none"), "In-force columns by which the results are also subtotaled";
    "past_premiums": TableFile::PATH_OR_KEYS, Else("every premium was paid at issue"), "A file with the date and amount of each premium paid so far, for plans with `surrender_charge_on = \"each_premium\"`";
    ..: AgeBasis::KEYS;
    "joint_ages": Words(&[("first", false), ("younger", true)]), Else("`first`, with a warning if the second life is younger"), "Whose age drives the age-based terms of a joint contract: the first life's or the younger life's";
    "joint_start_age_of": Words(&[("first", true), ("younger", false)]), Else("`younger`, with a warning where that is the second life"), "With `joint_ages = \"younger\"`, whose age the in-force column `withdrawal_start_age` holds: the first life's or the younger life's";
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
    /// Whether a stated start age is the first life's even so, if the user says.
    start_is_of_first: Option<bool>,
}

/// `[inforce]`.
pub(crate) struct InforceFile {
    file: TableFile,
    ages: Ages,
    filter: Filter,
    fund_prefix: Option<String>,
    negative_tolerance: f64,
    group_by: Vec<String>,
    transactions: Option<TableFile>,
    past_premiums: Option<TableFile>,
    /// By contract, where the valuation has any.
    pub(crate) index_segments: Option<HashMap<String, Vec<Segment>>>,
}

/// What the file holds.
pub(crate) struct Extract {
    pub(crate) contracts: Vec<Contract>,
    /// The names of their segments.
    pub(crate) segments: Vec<String>,
    pub(crate) groupings: Vec<Grouping>,
    /// The rows that were left out and have index segments.
    pub(crate) ids_left_out: BTreeSet<String>,
}

const EXPECTED: [&str; 4] = ["contract_id", "product", "plan", "issue_date"];

#[derive(Default)]
struct Rows {
    contracts: Vec<Contract>,
    lines: Vec<u64>,
    segments: Vec<String>,
    /// Each contract's cells in the columns of `group_by`, one after another.
    labels: Vec<String>,
    left_out: LeftOut,
    ids_left_out: Vec<String>,
}

/// The rows of a table, which are one of so many `shares` of its file.
fn read_rows(reader: Reader<'_>, table: &mut Table<'_>, shares: usize) -> Rows {
    let Rows { mut contracts, mut lines, mut labels, mut left_out, mut ids_left_out, .. } =
        Rows::default();
    while let Some(row) = table.next_row() {
        if let Some(why) = reader.filter.rejects(&row) {
            left_out.add(why, reader.amounts(&row));
            ids_left_out.extend(reader.id_with_segments(&row));
            continue;
        }
        labels.extend(
            reader
                .columns
                .groups
                .iter()
                .map(|&column| row.text(column).unwrap_or_default().into_owned()),
        );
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
    Rows {
        contracts,
        lines,
        segments: reader.segments.into_inner(),
        labels,
        left_out,
        ids_left_out,
    }
}

/// The shares' rows in the order of the file. Segments are sorted, so that the order of the rows
/// does not set the order of the sums.
fn joined(shares: Vec<Rows>) -> Rows {
    let segments = Vec::from_iter(
        shares.iter().flat_map(|share| share.segments.clone()).collect::<BTreeSet<_>>(),
    );
    let Rows { mut contracts, mut lines, mut labels, mut left_out, mut ids_left_out, .. } =
        Rows::default();
    for share in shares {
        let (mut more, own) = (share.contracts, share.segments);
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
        lines.extend(share.lines);
        labels.extend(share.labels);
        left_out.join(share.left_out);
        ids_left_out.extend(share.ids_left_out);
    }
    Rows { contracts, lines, segments, labels, left_out, ids_left_out }
}

impl InforceFile {
    pub(crate) fn new(section: &Section<'_>) -> Option<Self> {
        let ages = Ages {
            basis: section.choice("age_basis"),
            follow_younger: section.optional_choice("joint_ages"),
            start_is_of_first: section.optional_choice("joint_start_age_of"),
        };
        if let Some(item) =
            section.get("joint_start_age_of").filter(|_| ages.follow_younger != Some(true))
        {
            item.fault("has no use unless `joint_ages` is `younger`");
        }
        let [transactions, past_premiums] =
            ["transactions", "past_premiums"].map(|key| section.get(key));
        let (filter, negative_tolerance) =
            (Filter::read(section), section.number("negative_tolerance"));
        let fund_prefix = section.text("fund_prefix").map(String::from);
        if let Some(item) = section
            .get("fund_prefix")
            .filter(|_| fund_prefix.as_deref().is_some_and(|prefix| squashed(prefix).is_empty()))
        {
            item.fault("would make a fund of every column; map each fund's column under `columns`");
        }
        let group_by = section
            .list("group_by")
            .iter()
            .filter_map(|name| name.text().map(String::from))
            .collect();
        let file = TableFile::from_keys(section)?;
        let like_it = |item: Option<Item<'_>>| {
            TableFile::from_item(&item?, &Form { sheet: None, ..file.form.clone() })
        };
        let (transactions, past_premiums) = (like_it(transactions), like_it(past_premiums));
        Some(Self {
            file,
            ages,
            filter,
            fund_prefix,
            negative_tolerance,
            group_by,
            transactions,
            past_premiums,
            index_segments: None,
        })
    }

    /// The plans and riders that its contracts have. Any fault is left for [`Self::read`] to report.
    pub(crate) fn combinations(
        &self,
        catalog: &Catalog,
        findings: &Findings,
    ) -> BTreeSet<Combination> {
        let unreported = Findings::with(findings.all_supplied());
        let read = |table: &mut Table<'_>, _| {
            let (filter, columns, mut found) =
                (self.filter.on(table), ProductColumns::find(table, catalog), BTreeSet::new());
            while let Some(row) = table.next_row() {
                found.extend(
                    filter.rejects(&row).is_none().then(|| columns.combination(&row)).flatten(),
                );
            }
            found
        };
        // The file's hash must be from before this reading too.
        findings.sources.borrow_mut().open(&self.file.path);
        let Some(table) = self.file.open(&EXPECTED, &unreported) else { return BTreeSet::new() };
        let mut table = table.without_totals("issue_date");
        let shares =
            table.in_parallel(&EXPECTED, read).unwrap_or_else(|| vec![read(&mut table, 1)]);
        shares.into_iter().flatten().collect()
    }

    /// Without a valuation date, the rest of the
    /// file is still checked.
    pub(crate) fn read(
        &self,
        catalog: &Catalog,
        date: Option<Date>,
        findings: &Findings,
    ) -> Option<Extract> {
        let faults_before = findings.fault_count();
        let mut table = self.file.open(&EXPECTED, findings)?.without_totals("issue_date");
        let read = |table: &mut Table<'_>, shares: usize| {
            read_rows(Reader::new(table, catalog, date, self), table, shares)
        };
        let reader = Reader::new(&mut table, catalog, date, self);
        let shares = (findings.fault_count() == faults_before)
            .then(|| table.in_parallel(&EXPECTED, read))
            .flatten();
        let Rows { mut contracts, lines, segments, labels, left_out, ids_left_out } =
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
            let cause = match left_out.rows() {
                0 => "has no contracts".to_owned(),
                _ => format!(
                    "`keep` or `leave_out` leaves out every row: {}",
                    left_out.codes(&table)
                ),
            };
            findings.file_fault(&table.file, cause);
        }
        left_out.report(&table);
        let grouping = |(at, name): (usize, &String)| {
            Grouping::new(
                name,
                labels.iter().skip(at).step_by(self.group_by.len()).map(String::as_str),
            )
        };
        let groupings = Vec::from_iter(self.group_by.iter().enumerate().map(grouping));
        for grouping in groupings.iter().filter(|one| one.labels.len() > limits::GROUPS) {
            table.header_fault(
                &grouping.name,
                format!(
                    "has more than {} values, which is too many for `group_by`",
                    limits::GROUPS
                ),
            );
        }
        if let Some((file, date)) = self.transactions.as_ref().zip(date) {
            let products = (findings.fault_count() == 0).then_some(&catalog.products[..]);
            transactions::add(file, &mut contracts, products, date, findings);
        }
        if findings.fault_count() == 0 {
            self.check_premiums(&mut contracts, &lines, catalog, date?, findings);
        }
        (findings.fault_count() == faults_before).then_some(Extract {
            contracts,
            segments,
            groupings,
            ids_left_out: ids_left_out.into_iter().collect(),
        })
    }

    fn check_premiums(
        &self,
        contracts: &mut [Contract],
        lines: &[u64],
        catalog: &Catalog,
        date: Date,
        findings: &Findings,
    ) {
        let product = |contract: &Contract| &catalog.products[contract.product];
        for (contract, &line) in
            contracts.iter().zip(lines).filter(|(one, _)| one.details().cohorts.is_some())
        {
            let details = contract.details();
            let pays_more = details.annual_premium > 0.0
                || details.transactions.iter().any(|one| one.premium > 0.0);
            if pays_more && !product(contract).target_weights.is_empty() {
                let cause = "a contract whose later premiums go to `target_weights` cannot have a spread of start ages; give it a `withdrawal_start_age`";
                findings.fault(&self.file.path, Some(line), None, cause);
            }
        }
        let by_each = |contract: &&Contract| {
            product(contract).surrender_charges.basis == ChargeBasis::EachPremium
        };
        if let Some(file) = &self.past_premiums {
            transactions::add_past_premiums(file, contracts, &catalog.products, date, findings);
        }
        let mut undated = contracts
            .iter()
            .filter(by_each)
            .filter(|one| one.details().past_premiums.is_empty() && one.premium > 0.0);
        if let Some(first) = undated.next() {
            let message = format!(
                "{} contract(s), from {}, are charged on each premium but have no row in `inforce.past_premiums`, so all their premiums are taken as paid at issue.",
                1 + undated.count(),
                quoted(&first.id)
            );
            findings.warn("no_premium_dates", message);
        }
    }
}
