//! What each step to a figure is called. A label's leading spaces make it a part of the step above it.

use c3_statutory::phase1::Measure;
use c3_statutory::rbc::{Component, Risk};
use c3_statutory::{Detail, Line, Statement, Subject};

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

/// What a figure to file is called where it stands alone, in a valuation of this year.
pub(crate) fn filed(subject: Subject, key: &str, year: i16) -> String {
    let name = match (subject, key) {
        (Subject::Vm21 { .. }, "reserve") if year < 2020 => "Reserve under VM-21",
        (Subject::Vm21 { .. }, "c3") if year < 2020 => "C-3 capital under VM-21, after tax",
        (Subject::Vm21 { .. }, "reserve") => "Reserve under VM-21 and AG 43",
        (Subject::Vm21 { .. }, "c3") => "C-3 Phase II capital, after tax",
        (Subject::Vm21 { .. }, _) => "Total asset requirement",
        (Subject::Ag43 { .. }, _) => "AG 43 reserve, 2009 method",
        (Subject::C3p2 { .. }, "rbc") => "C-3 Phase II capital after tax, 2005 method",
        (Subject::C3p2 { .. }, _) => "Total asset requirement, 2005 method",
        (_, "charge") => "C-3 Phase I charge, after tax",
        _ => "Interest rate risk before tax, LR027 line 34",
    };
    match subject {
        Subject::Ag43 { superseded: true } | Subject::C3p2 { superseded: true } => {
            format!("{name} (superseded)")
        }
        _ => name.into(),
    }
}

/// The heading that a step stands under, if it may be the first there.
pub(crate) fn heading(subject: Subject, line: &Line) -> Option<&'static str> {
    use Subject::{Ag43, C3p2, Phase1, Rbc, Vm21};
    Some(match (subject, line.key) {
        (Vm21 { .. }, "interest_maintenance_reserve") if line.detail == Detail::None => "Reserve",
        (Vm21 { .. }, "interest_maintenance_reserve" | "cte_amount") => "Stochastic reserve",
        (Vm21 { .. }, "prescribed_projections_amount") => "Standard projection",
        (Vm21 { .. }, "tax_reserve" | "capital_cte_amount") => "C-3 Phase II capital",
        (
            Vm21 { .. } | Ag43 { .. },
            "alternative_reserve" | "phase_in" | "voluntary_reserve" | "reserve",
        ) => "Reserve",
        (Ag43 { .. } | C3p2 { .. }, "cte_amount") => "Stochastic amount",
        (_, "basic_adjusted_reserve" | "net_revenue_shortfall") => "Standard scenario",
        (C3p2 { .. }, "alternative_requirement" | "unsmoothed" | "total_asset_requirement") => {
            "Total asset requirement"
        }
        (C3p2 { .. }, "reserve") => "Capital",
        (Phase1, "charge_adding_surplus" | "charge_unadjusted" | "charge") => "Cash flow testing",
        (Phase1, "factor_low") => "Charge by factors",
        (Phase1, "line_17") => "Charge after testing",
        (Rbc, key) if Component::NAMED.iter().any(|(name, _)| *name == key) => "Required capital",
        (Rbc, "capital_and_surplus" | "total_adjusted_capital") => "Adjusted capital",
        _ => return None,
    })
}

pub(crate) fn label(subject: Subject, line: &Line) -> String {
    let (is_ag43, is_c3p2) =
        (matches!(subject, Subject::Ag43 { .. }), matches!(subject, Subject::C3p2 { .. }));
    if let Some((_, component)) = Component::NAMED.into_iter().find(|(key, _)| *key == line.key) {
        return format!("{}, after tax", component_title(component));
    }
    match (line.key, line.detail) {
        ("prescribed_projections_amount", Detail::Level(level)) => {
            format!("CTE {level} on prescribed assumptions")
        }
        ("best_efforts", Detail::Level(level)) => {
            format!("Best efforts: CTE {level} with future hedging")
        }
        ("best_efforts_capital", Detail::Level(level)) => {
            format!("Best efforts: CTE {level} with future hedging")
        }
        (key, Detail::Level(level)) if is_c3p2 || key == "capital_cte_after_tax" => {
            format!("CTE {level} of the scenario amounts, after tax")
        }
        (_, Detail::Level(level)) => format!("CTE {level} of the scenario reserves"),
        (_, Detail::Levels(level, lower)) => {
            format!("Buffer: unfloored CTE {level} less CTE {lower}")
        }
        ("blended", Detail::Factor(factor)) if is_ag43 => {
            format!("Blended, with an effectiveness factor of {factor}")
        }
        ("blended", Detail::Factor(factor)) => format!("Blended, with an error factor of {factor}"),
        (_, Detail::Factor(share)) => {
            format!("Reserves tested, of which the charge is {:.3}%", 100.0 * share)
        }
        (_, Detail::Scenario(number)) => {
            format!("For disclosure: impact of aggregation, in scenario {number}")
        }
        (_, Detail::Measure(Measure::Weights, count)) => {
            format!("Charge, after tax (ranks 5 to 17 of {count})")
        }
        (_, Detail::Measure(Measure::Twelve, _)) => "Charge, after tax (12-scenario rule)".into(),
        (_, Detail::Measure(Measure::Cte(level), _)) => format!("Charge, after tax (CTE {level})"),
        (key, Detail::Because(reason)) => with_reason(key, reason).into(),
        ("net_revenue_shortfall", _) if is_ag43 => "Worst net revenue, contract by contract".into(),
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
        "basic_adjusted_reserve" => "Basic adjusted reserves",
        "net_revenue_shortfall" => "Worst net revenue, in aggregate",
        "hedge_credit" => "Less hedges and aggregate reinsurance",
        "standard_tax_adjustment" => "Tax adjustment",
        "standard_scenario_amount" => "Standard scenario amount (unconfirmed)",
        "interest_maintenance_reserve" => "Less the interest maintenance reserve",
        "cohort_standard_error" => "  its sampling error from drawn cohorts",
        "additional_standard_projection_amount" => "Additional standard projection amount",
        "alternative_reserve" => "Alternative Methodology reserve, as stated",
        "phase_in" | "c3_phase_in" => "Less the part not yet phased in",
        "voluntary_reserve" => "Voluntary reserve, as stated",
        "reserve" => "Aggregate reserve",
        "separate_account_reserve" => "  in the separate account",
        "general_account_reserve" => "  in the general account",

        "capital_blended" | "macro_blended" => "Blended with future hedging",
        "tax_reserve" => "Tax reserve",
        "tax_adjustment" => "Tax adjustment",
        "tax_credit" => "Less tax on the reserve's excess over the tax reserve",
        "c3_macro" => "For disclosure: C-3 by the macro tax adjustment",
        "interest_rate_part" => "Interest rate part, as stated",
        "alternative_requirement" => "Alternative Method amount, as stated",
        "alternative_c3" => "Alternative Methodology C-3, as stated",
        "unsmoothed" => "Before smoothing, less the interest rate part",
        "smoothed" => "Smoothed (unconfirmed)",
        "total_asset_requirement" => "Total asset requirement",
        "c3_unadjusted" => "C-3 before phase-in and smoothing",
        "rbc" => "Capital, after tax",
        "c3" => "C-3 capital, after tax",
        "pre_tax" => "Capital, before tax",
        "interest_rate_risk" => "  interest rate risk (LR027 line 35)",
        "market_risk" => "  market risk (LR027 line 37)",

        "charge_adding_surplus" => "Charge if the portfolios' surplus is added",
        "charge_adding_scores" => "Charge if their scores are added",
        "charge_unadjusted" => "Charge before phase-in",
        "factor_low" => "On low risk reserves",
        "factor_medium" => "On medium risk reserves",
        "factor_high" => "On high risk reserves",
        "factor_life" => "On life insurance reserves",
        "line_16" => "Callable assets of tested reserves (line 16)",
        "line_17" => "Factor charge on tested reserves (line 17)",
        "line_31" => "Other callable assets (line 31)",
        "line_32" => "Factor-based charge, before tax (line 32)",
        "line_33" => "Tested result, before tax (line 33)",
        "line_34" => "Interest rate risk, before tax (line 34)",

        "after_covariance" => "After covariance",
        "operational_risk" => "Operational risk",
        "ag48_shortfall" => "Twice the AG 48 shortfall",
        "company_action_level" => "Company action level",
        "authorized_control_level" => "Authorized control level",
        "capital_and_surplus" => "Capital and surplus",
        "asset_valuation_reserve" => "Asset valuation reserve",
        "dividend_liability" => "Half the dividend liability",
        "subsidiaries_asset_valuation_reserve" => "Subsidiaries' asset valuation reserve",
        "subsidiaries_dividend_liability" => "Half their dividend liability",
        "hedging_adjustment" => "Hedging fair value adjustment",
        "non_admitted_affiliates" => "Non-admitted insurance affiliates",
        "non_tabular_discount" => "Non-tabular discount and alien subsidiaries",
        "xxx_shortfall" => "XXX and AXXX shortfall",
        "capital_notes" => "Capital notes, as limited",
        "total_adjusted_capital" => "Total adjusted capital",
        _ => {
            debug_assert!(false, "the step `{key}` has no label");
            key
        }
    }
}
