//! The standard projection's prescribed figures. Source: VM-21 section 6.C, 2024 and 2026 editions.

use c3_projection::Steps;
use c3_projection::mortality::BySex;
use c3_projection::va::MoneynessTable;
use serde::Serialize;

use crate::rules::vm21::Edition;
use crate::tables;

/// The Withdrawal Delay Cohort Method.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see docs/standard-projection.md")]
pub struct Cohorts {
    /// How many to draw for each contract; none for all.
    pub drawn: Option<u32>,
    pub discount_rate: f64,
    /// The share who ever withdraw: for a withdrawal benefit and a hybrid income benefit, each not
    /// tax-qualified and then qualified.
    pub ever_withdraw: [[f64; 2]; 2],
    /// For those born before 1960, and for the others.
    pub required_distribution_ages: [u32; 2],
    pub rescale_never: bool,
    /// For a contract whose own cell is blank.
    pub tax_qualified: Option<bool>,
}

/// Simple 403(b) contracts. Rates are by age.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see docs/standard-projection.md")]
pub struct Plans403b {
    pub products: Vec<usize>,
    pub withdrawals: Steps,
    pub surrenders: [Steps; 3],
    pub deposits: Steps,
}

/// The assumptions of the standard projection.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see docs/standard-projection.md")]
pub struct StandardProjection {
    pub expense_per_contract: f64,
    pub expense_inflation: f64,
    pub expense_on_account: f64,
    pub discount_rate: Option<f64>,
    /// With no growing guarantee; a growing death benefit; a level living benefit; a growing income benefit.
    pub partial_withdrawals: [f64; 4],
    /// For life, and for a term.
    #[serde(rename = "utilisation")] // As the first release's manifest spells it.
    pub utilization: [f64; 2],
    /// In the charge period, the year after, and later.
    pub surrenders: [MoneynessTable; 3],
    /// The same for an index-linked contract with no living benefit, if the edition has its own for them.
    pub index_linked_surrenders: Option<[f64; 3]>,
    pub death_benefit_weight: f64,
    pub accumulation_weight: f64,
    pub surrenders_while_withdrawing: f64,
    pub surrenders_after_accumulation: f64,
    /// Traditional at the first chance and later; hybrid, and hybrid in its last years.
    pub annuitizations: [MoneynessTable; 4],
    /// With a living benefit; with only a growing death benefit; others.
    pub mortality_factors: [BySex<Steps>; 3],
    pub cohorts: Cohorts,
    pub plans_403b: Plans403b,
    /// Whether the impact of aggregation and the error of drawn cohorts are worked out.
    #[serde(skip)]
    pub is_inspected: bool,
}

/// Reads one of our own files: a source line, a header, then a key and N percentages on each line.
fn embedded<const N: usize>(text: &str) -> [Vec<(f64, f64)>; N] {
    let cell = |line: &str, at: usize| {
        line.split(',')
            .nth(at)
            .and_then(|cell| cell.parse::<f64>().ok())
            .expect("built-in tables are tested")
    };
    std::array::from_fn(|column| {
        text.lines().skip(2).map(|line| (cell(line, 0), cell(line, column + 1) / 100.0)).collect()
    })
}

fn by_moneyness<const N: usize>(text: &str) -> [MoneynessTable; N] {
    embedded(text).map(|rows| MoneynessTable {
        points: rows.into_iter().map(|(percent, rate)| (percent / 100.0, rate)).collect(),
        interpolate: false,
    })
}

/// The first age's rate holds below it too.
fn by_age<const N: usize>(text: &str) -> [Steps; N] {
    embedded(text).map(|rows| {
        Steps::new(
            rows.iter()
                .enumerate()
                .map(|(at, &(age, rate))| (if at == 0 { 0 } else { age as u32 }, rate))
                .collect(),
        )
    })
}

/// Fx with a living benefit, with only a growing death benefit, and for others. Table 6.9, which is
/// prescribed, and Table 11.1, which bounds a company's own mortality, have the same figures.
pub fn mortality_factors(edition: Edition) -> [BySex<Steps>; 3] {
    let factors: [Steps; 6] = by_age(match edition {
        Edition::Of2024 => tables::MORTALITY_FACTORS_2024,
        _ => tables::MORTALITY_FACTORS_2026,
    });
    [0, 2, 4].map(|at| BySex { male: factors[at].clone(), female: factors[at + 1].clone() })
}

impl StandardProjection {
    /// The prescribed figures for a valuation in this year, of contracts that the company
    /// administers or does not.
    pub fn new(edition: Edition, year: i32, is_administered: bool) -> Self {
        let is_2024 = edition == Edition::Of2024;
        let surrenders = match is_2024 {
            true => tables::SURRENDERS_2024,
            false => tables::SURRENDERS_2026,
        };
        let [withdrawals, in_charge, first_after, later, deposits] = by_age(tables::PLANS_403B);
        let expense = if is_administered { 100.0 } else { 35.0 };
        Self {
            // Section 6.C.2.
            expense_per_contract: if is_2024 {
                expense
            } else {
                expense * libm::pow(1.025, f64::from(year - 2015))
            },
            expense_inflation: if is_2024 { 0.02 } else { 0.025 },
            expense_on_account: if is_administered { 0.0007 } else { 0.0 },
            discount_rate: None,
            // Section 6.C.4.
            partial_withdrawals: [0.035, 0.02, 0.02, 0.015],
            utilization: [0.9, 0.7],
            // Section 6.C.6 and Table 6.3.
            surrenders: by_moneyness(surrenders),
            index_linked_surrenders: (!is_2024).then_some([0.03, 0.6, 0.15]),
            death_benefit_weight: 0.75,
            accumulation_weight: 1.5,
            surrenders_while_withdrawing: 0.6,
            surrenders_after_accumulation: 0.5,
            // Section 6.C.7, Tables 6.5 to 6.7.
            annuitizations: by_moneyness(tables::ANNUITIZATIONS),
            // Section 6.C.9.
            mortality_factors: mortality_factors(edition),
            is_inspected: true,
            // Section 6.C.5.
            cohorts: Cohorts {
                drawn: None,
                discount_rate: 0.03,
                ever_withdraw: [[0.80, 0.95], [0.60, 0.85]],
                // Internal Revenue Code section 401(a)(9)(C), as amended in 2019 and 2022.
                required_distribution_ages: if year < 2023 { [72, 72] } else { [73, 75] },
                rescale_never: true,
                tax_qualified: None,
            },
            plans_403b: Plans403b {
                products: Vec::new(),
                withdrawals,
                surrenders: [in_charge, first_after, later],
                deposits,
            },
        }
    }
}
