//! What each step to a figure is called. A label's leading spaces make it a part of another step.

use c3_statutory::phase1::Measure;
use c3_statutory::rbc::{Component, Risk};
use c3_statutory::{Detail, Figures, Line, Rule, Statement, Subject};

const COMPONENTS: [&str; 9] = [
    "C-0 affiliates",
    "C-1o other assets",
    "C-1cs common stock",
    "C-2 insurance",
    "C-3a interest rates",
    "C-3b health credit",
    "C-3c market",
    "C-4a business",
    "C-4b health expenses",
];

pub(crate) fn component_title(component: Component) -> &'static str {
    COMPONENTS[component as usize]
}

pub(crate) fn risk(risk: &Risk) -> String {
    match risk {
        Risk::Bonds(category) => format!("Bonds, {category}"),
        Risk::OtherAssets(category) => category[..1].to_uppercase() + &category[1..],
        Risk::SizeFactor(size) => format!("Bonds, size factor of {size:.3}"),
        Risk::Concentration => "Concentration".into(),
        Risk::StockConcentration => "Concentration of stock".into(),
        Risk::Mortality(category) => format!("Mortality, {}", category.replace('_', " ")),
        Risk::Longevity => "Longevity".into(),
        Risk::LongevityCorrelation => "Their correlation".into(),
        Risk::InterestByFactors => "By factors (LR027 line 32)".into(),
        Risk::Phase1Testing(date) => format!("Change from Phase I testing at {date}"),
        Risk::VariableAnnuityInterest(date) => {
            format!("Variable annuities at {date}, interest rate risk")
        }
        Risk::VariableAnnuityMarket(date) => format!("Variable annuities at {date}, market risk"),
        Risk::LifePremiums => "Life premiums".into(),
        Risk::AnnuityConsiderations => "Annuity considerations".into(),
        Risk::HealthPremiums => "Health premiums".into(),
        Risk::SeparateAccounts => "Separate account liabilities".into(),
        Risk::Stated(name) => name.clone(),
    }
}

/// A row of a profit test's attribution.
pub(crate) fn profit_step(key: &str) -> &str {
    match key {
        "no_losses" => "No losses, no bond capital",
        "static_losses" => "Losses at the purchase rating, no bond capital",
        "migrating_losses" => "Losses with migration, no bond capital",
        "static" => "Static: both at the purchase rating",
        "static_capital" => "Losses with migration, capital at the purchase rating",
        "baseline" => "Baseline: both with migration",
        _ => {
            debug_assert!(false, "the step `{key}` has no label");
            key
        }
    }
}

pub(crate) fn title(statement: &Statement) -> String {
    match statement.subject {
        Subject::Ag43 { superseded: true } => "AG 43 (2009-2019, superseded)".into(),
        Subject::Ag43 { .. } => "AG 43".into(),
        Subject::C3p2 { superseded: true } => "C-3 Phase II (2005-2019, superseded)".into(),
        Subject::C3p2 { .. } => "C-3 Phase II".into(),
        Subject::Vm21 { edition } => format!("VM-21 ({edition} edition)"),
        Subject::Phase1 => "C-3 Phase I".into(),
        Subject::Rbc => "Risk-based capital".into(),
    }
}

pub(crate) fn label(subject: Subject, line: &Line) -> String {
    let (is_ag43, is_c3p2) =
        (matches!(subject, Subject::Ag43 { .. }), matches!(subject, Subject::C3p2 { .. }));
    if let Some((_, component)) = Component::NAMED.into_iter().find(|(key, _)| *key == line.key) {
        return format!("  {}, after tax", component_title(component));
    }
    match (line.key, line.detail) {
        ("prescribed_projections_amount", Detail::Level(level)) => {
            format!("  CTE {level} on prescribed assumptions")
        }
        ("best_efforts", Detail::Level(level)) => {
            format!("Best efforts: CTE {level} with future hedging")
        }
        ("best_efforts_capital", Detail::Level(level)) => {
            format!("  best efforts: CTE {level} with future hedging")
        }
        (key, Detail::Level(level)) if is_c3p2 || key == "capital_cte_after_tax" => {
            format!("CTE {level}, after tax")
        }
        (_, Detail::Level(level)) => format!("CTE {level}"),
        (_, Detail::Levels(level, lower)) => {
            format!("  buffer: unfloored CTE {level} less CTE {lower}")
        }
        ("blended", Detail::Factor(factor)) if is_ag43 => {
            format!("Blended, at effectiveness {factor}")
        }
        ("blended", Detail::Factor(factor)) => format!("Blended, at error {factor}"),
        (_, Detail::Factor(share)) => {
            format!("Reserves tested, of which the charge is {:.3}%", 100.0 * share)
        }
        (_, Detail::Scenario(number)) => {
            format!("  impact of aggregation in scenario {number}, for disclosure")
        }
        (_, Detail::Measure(Measure::Weights, count)) => {
            format!("Charge, after tax (ranks 5 to 17 of {count})")
        }
        (_, Detail::Measure(Measure::Twelve, _)) => "Charge, after tax (12-scenario rule)".into(),
        (_, Detail::Measure(Measure::Cte(level), _)) => format!("Charge, after tax (CTE {level})"),
        (key, Detail::Because(reason)) => with_reason(key, reason).into(),
        ("net_revenue_shortfall", _) if is_ag43 => {
            "  worst net revenue, contract by contract".into()
        }
        ("reserve", _) if is_c3p2 => "Less the reserve".into(),
        (key, Detail::None) => plain(key).into(),
    }
}

fn with_reason(key: &str, reason: &str) -> &'static str {
    match (key, reason) {
        ("interest_maintenance_reserve", _) => {
            "Interest maintenance reserve, taken off each scenario"
        }
        ("interest_rate_risk", _) => "  interest rate risk (LR027 line 35), cut to the whole",
        ("c3", _) => "C-3 capital, after tax, smoothed",
        (_, "smoothing") => "Capital, after tax (nil through smoothing)",
        (_, "stated_reserve") => "Capital, after tax (nil: the stated reserve covers it)",
        (_, "ag43_standard_scenario") => {
            "Capital, after tax (nil: AG 43's standard scenario covers it)"
        }
        _ => "Capital, after tax (nil: AG 43's CTE before tax covers it)",
    }
}

fn plain(key: &'static str) -> &'static str {
    match key {
        "best_efforts" => "With future hedging, as stated",
        "adjusted" => "Adjusted, as stated",
        "basic_adjusted_reserve" => "  basic adjusted reserves",
        "net_revenue_shortfall" => "  worst net revenue, in aggregate",
        "hedge_credit" => "  less hedges and aggregate reinsurance",
        "standard_tax_adjustment" => "  its tax adjustment",
        "standard_scenario_amount" => "Standard scenario amount (unconfirmed)",
        "interest_maintenance_reserve" => "Less the interest maintenance reserve",
        "cohort_standard_error" => "    its standard error from drawn cohorts",
        "additional_standard_projection_amount" => "Additional standard projection amount",
        "alternative_reserve" => "Alternative Methodology reserve, as stated",
        "phase_in" | "c3_phase_in" => "Less the part not yet phased in",
        "voluntary_reserve" => "Voluntary reserve, as stated",
        "reserve" => "Reserve",
        "separate_account_reserve" => "  in the separate account",
        "general_account_reserve" => "  in the general account",

        "capital_blended" | "macro_blended" => "  blended with future hedging",
        "tax_reserve" => "Tax reserve",
        "tax_adjustment" => "Tax adjustment",
        "tax_credit" => "Less tax on the gap between the reserves",
        "c3_macro" => "C-3 by the macro method, for disclosure",
        "interest_rate_part" => "Interest rate part, as stated",
        "alternative_requirement" => "Alternative Method amount, as stated",
        "alternative_c3" => "Alternative Methodology C-3, as stated",
        "unsmoothed" => "Before smoothing, less the interest rate part",
        "smoothed" => "Smoothed (unconfirmed)",
        "total_asset_requirement" => "Total asset requirement",
        "c3_unadjusted" => "C-3 before phase-in and smoothing",
        "rbc" => "Capital, after tax",
        "c3" => "C-3 capital, after tax",
        "pre_tax" => "Before tax",
        "interest_rate_risk" => "  interest rate risk (LR027 line 35)",
        "market_risk" => "  market risk (LR027 line 37)",

        "charge_adding_surplus" => "Adding the portfolios' surplus",
        "charge_adding_scores" => "Adding their scores",
        "charge_unadjusted" => "Charge before phase-in",
        "factor_low" => "  factor charge, low risk",
        "factor_medium" => "  factor charge, medium risk",
        "factor_high" => "  factor charge, high risk",
        "factor_life" => "  factor charge, life insurance",
        "line_16" => "  callable assets of tested reserves (line 16)",
        "line_17" => "  of which on tested reserves (line 17)",
        "line_31" => "  other callable assets (line 31)",
        "line_32" => "Factor-based charge, before tax (line 32)",
        "line_33" => "Tested result, before tax (line 33)",
        "line_34" => "Interest rate risk, before tax (line 34)",

        "after_covariance" => "After covariance",
        "operational_risk" => "  operational risk",
        "ag48_shortfall" => "  twice the AG 48 shortfall",
        "company_action_level" => "Company action level",
        "authorized_control_level" => "Authorized control level",
        "capital_and_surplus" => "  Capital and surplus",
        "asset_valuation_reserve" => "  Asset valuation reserve",
        "dividend_liability" => "  Half the dividend liability",
        "subsidiaries_asset_valuation_reserve" => "  Subsidiaries' asset valuation reserve",
        "subsidiaries_dividend_liability" => "  Half their dividend liability",
        "hedging_adjustment" => "  Hedging fair value adjustment",
        "non_admitted_affiliates" => "  Non-admitted insurance affiliates",
        "non_tabular_discount" => "  Non-tabular discount and alien subsidiaries",
        "xxx_shortfall" => "  XXX and AXXX shortfall",
        "capital_notes" => "  Capital notes, as limited",
        "total_adjusted_capital" => "Total adjusted capital",
        _ => {
            debug_assert!(false, "the step `{key}` has no label");
            key
        }
    }
}

/// Amounts under a heading, each with its label and its standard error.
pub struct Labeled {
    pub(crate) title: String,
    pub(crate) rows: Vec<(String, f64, Option<f64>)>,
}

impl From<&Statement> for Labeled {
    fn from(statement: &Statement) -> Self {
        let row = |line| (label(statement.subject, line), line.amount, line.standard_error);
        Self { title: title(statement), rows: statement.lines.iter().map(row).collect() }
    }
}

/// The cash value, each rule set's steps, and the main figures before reinsurance.
pub(crate) fn annuities(figures: &Figures) -> Vec<Labeled> {
    let (mut rows, mut label) = (Vec::new(), "Cash value".to_owned());
    if let Some(moved) = figures.year_end {
        rows.push(("Cash value at the date of the run".into(), moved.cash_value_before, None));
        label += &format!(
            " at the year end (accounts x {:.4}, contracts x {:.4})",
            moved.account_multiple, moved.count_multiple
        );
    }
    rows.push((label, figures.cash_value, None));
    let mut all = vec![Labeled { title: String::new(), rows }];
    for (_, one) in figures.rules() {
        let (mut steps, others) = (Labeled::from(&one.statement), one.other_ctes.iter());
        steps.rows.extend(
            others.map(|cte| (format!("CTE {}", cte.level), cte.value, cte.standard_error)),
        );
        all.push(steps);
    }
    if let Some(gross) = &figures.gross {
        let mut rows = vec![("Cash value".into(), gross.cash_value, None)];
        for (rule, one) in gross.rules() {
            let key = if rule == Rule::C3p2 { "total_asset_requirement" } else { "reserve" };
            let label = format!("{} {}", rule.title(), key.replace('_', " "));
            rows.extend(
                one.statement.line(key).map(|line| (label, line.amount, line.standard_error)),
            );
        }
        all.push(Labeled { title: "Before reinsurance".into(), rows });
    }
    all
}
