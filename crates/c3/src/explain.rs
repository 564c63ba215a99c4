//! Finding the contract and the scenario to explain, and recording their projection.

use c3_model::Valuation;
use c3_projection::Engine;
use c3_projection::audit::Audit;
use c3_projection::va::{Contract, Life};
use c3_report::audit::{Cohorts, Explanation};
use c3_statutory::hedging::Hedger;
use c3_statutory::{Cohort, Reducer, Rule};

use crate::annuities::AnnuityResults;
use crate::calculation::Calculation;
use crate::phase1::Phase1;
use crate::{Error, ExplainOptions};

type Facts = Vec<(&'static str, String)>;

fn describe(product: &str, life: Option<Life>, months_in_force: u32) -> Facts {
    let life =
        life.map(|life| ("Life", format!("{:?}, aged {} at issue", life.sex, life.issue_age)));
    let facts = [("Product", product.to_owned()), ("Months in force", months_in_force.to_string())];
    facts.into_iter().chain(life).collect()
}

impl ExplainOptions {
    fn rule(&self) -> Option<&str> {
        if self.standard_projection { Some("vm21") } else { self.rule.as_deref() }
    }

    /// Drops the half of the valuation that is not asked about, and gives the rule set.
    fn narrow(&self, inputs: &mut Valuation) -> Result<&'static str, Error> {
        let is_wanted = |id: &String| self.contract.as_ref().is_none_or(|wanted| wanted == id);
        let annuities = inputs
            .annuities
            .iter()
            .filter(|one| one.block.contracts.iter().any(|c| is_wanted(&c.id)));
        let mut rules: Vec<&str> =
            annuities.flat_map(|one| &one.settings.rules).rev().map(|rule| rule.key()).collect();
        let mut fixed = inputs.phase1.iter().flat_map(|one| &one.book.portfolios);
        if fixed.any(|portfolio| {
            self.contract.is_none() || portfolio.contracts.iter().any(|c| is_wanted(&c.id))
        }) {
            rules.push("c3p1");
        }
        let rule = rules.iter().find(|&&rule| self.rule().is_none_or(|wanted| wanted == rule));
        let rule = *rule.ok_or_else(|| {
            match (self.contract.as_ref().filter(|_| rules.is_empty()), self.rule()) {
                (Some(id), _) => {
                    Error::request(format!("the valuation has no contract `{}`", id.escape_debug()))
                }
                (_, wanted) => Error::request(format!(
                    "--rule is {}, but here it can only be {}",
                    wanted.unwrap_or_default(),
                    rules.join(" or ")
                )),
            }
        })?;
        inputs.annuities.take_if(|_| rule == "c3p1");
        inputs.phase1.take_if(|_| rule != "c3p1");
        if let Some(c3_model::Annuities { block, settings, .. }) = &mut inputs.annuities {
            let terms = settings.standard_projection.take();
            settings.standard_scenarios = [None, None];
            settings.for_figures_only();
            // Neither one contract nor the standard projection has any future hedging.
            settings.hedging.take_if(|_| self.standard_projection || self.contract.is_some());
            if self.standard_projection {
                let terms = terms.ok_or_else(|| {
                    Error::request("the valuation has no `vm21.standard_projection`")
                })?;
                (*block, settings.rules) =
                    (terms.block(block, &inputs.scenarios), vec![Rule::Vm21]);
            }
            let is_wanted = |row: &Contract| Some(row.id.as_str()) == self.contract.as_deref();
            if self.standard_projection
                || block
                    .contracts
                    .iter()
                    .any(|row| is_wanted(row) && row.details().cohorts.is_some())
            {
                let rows = block.contracts.extract_if(.., |row| is_wanted(row)).collect();
                let cohorts = block.with_contracts(rows).by_cohort();
                block.contracts.extend(cohorts.contracts);
            }
        }
        Ok(rule)
    }

    /// The place of the contract's row in the block; and if it is split, each
    /// of its cohorts with whether it is that row.
    fn row(&self, inputs: &Valuation) -> Result<(Option<usize>, Cohorts), Error> {
        let all = inputs.annuities.as_ref().map_or(&[][..], |one| &one.block.contracts);
        let is_wanted = |row: &&Contract| Some(row.id.as_str()) == self.contract.as_deref();
        let Some(first) = all.iter().position(|row| is_wanted(&row)) else {
            return Ok((None, Vec::new()));
        };
        let rows = &all[first..][..all[first..].iter().take_while(is_wanted).count()];
        let has_allowance =
            inputs.annuities.iter().any(|one| one.block.benefit_type(&rows[0]).has_allowance());
        let cohorts: Vec<Cohort> = rows
            .iter()
            .filter(|_| rows.len() > 1 || self.standard_projection && has_allowance)
            .map(|row| Cohort::of(row, rows))
            .collect();
        let names: Vec<String> = cohorts
            .iter()
            .map(|one| one.start_age.map_or("never".into(), |age| age.to_string()))
            .collect();
        let chosen = match self.cohort.as_deref() {
            None => (0..cohorts.len())
                .rev()
                .max_by(|&a, &b| cohorts[a].weight.total_cmp(&cohorts[b].weight))
                .unwrap_or(0),
            Some(wanted) => names
                .iter()
                .position(|name| name.eq_ignore_ascii_case(wanted))
                .ok_or_else(|| {
                    let known = if names.is_empty() { "none".into() } else { names.join(", ") };
                    Error::request(format!(
                        "the contract has no cohort `{}`; it has {known}",
                        wanted.escape_debug()
                    ))
                })?,
        };
        let cohort =
            |(at, (name, one)): (usize, (String, Cohort))| (name, one.weight, at == chosen);
        Ok((Some(first + chosen), names.into_iter().zip(cohorts).enumerate().map(cohort).collect()))
    }

    pub(crate) fn explain(
        &self,
        mut inputs: Valuation,
        engine: Engine<'_>,
    ) -> Result<Explanation, Error> {
        let rule = self.narrow(&mut inputs)?;
        let (set, (row, cohorts)) = (&inputs.scenarios, self.row(&inputs)?);
        let stated = self.scenario.map(|number| {
            let position = set.numbers().iter().position(|&known| known == number);
            position.ok_or_else(|| {
                Error::request(format!(
                    "the valuation's {} scenarios have none numbered {number}",
                    set.count()
                ))
            })
        });
        let stated = stated.transpose()?;
        // Real assets start from the reserve, which takes every scenario.
        let is_backed = self.contract.is_none()
            && inputs.annuities.iter().any(|one| one.settings.backing.is_some());
        let outcome = (stated.is_none() || is_backed)
            .then(|| Calculation::outcome(&inputs, engine))
            .transpose()?;
        let worst = outcome.as_ref().and_then(|outcome| outcome.summary.worst(rule));
        let position = stated.or(worst).unwrap_or(0);
        let known = outcome.as_ref().and_then(|outcome| outcome.annuities.as_ref());
        let (audit, mut facts) = self
            .of_annuities(&inputs, row, position, known, engine)
            .or_else(|| self.of_phase1(&inputs, position, engine))
            .ok_or_else(|| Error::request("there is nothing to explain"))?;
        let title = Rule::ALL
            .into_iter()
            .find(|known| known.key() == rule)
            .map_or("C-3 Phase I", Rule::title);
        facts.extend(stated.is_none().then(|| ("Chosen as the worst for", title.to_owned())));
        facts.extend(
            self.standard_projection
                .then(|| ("Assumptions", "VM-21's standard projection".to_owned())),
        );
        facts.extend([
            ("Valuation date", inputs.date.to_string()),
            ("Scenarios", set.origin.description.clone()),
        ]);
        Ok(Explanation {
            contract: self.contract.clone(),
            scenario: set.numbers()[position],
            rule,
            facts,
            cohorts,
            audit,
        })
    }

    fn of_annuities(
        &self,
        inputs: &Valuation,
        row: Option<usize>,
        position: usize,
        known: Option<&AnnuityResults>,
        engine: Engine<'_>,
    ) -> Option<(Audit, Facts)> {
        let (c3_model::Annuities { block, settings, .. }, set) =
            (inputs.annuities.as_ref()?, &inputs.scenarios);
        let reducer = Reducer::new(block, set, settings);
        if self.contract.is_some() {
            let one = &block.contracts[row?];
            let facts =
                describe(&block.products[one.product].name, Some(one.life), one.months_in_force);
            return Some((reducer.explain_contract(one, position), facts));
        }
        let hedger = settings
            .future_hedging()
            .map(|(program, _)| Hedger::new(program, block, set, settings, engine));
        let trades =
            hedger.and_then(|hedger| hedger.trade(&[position], engine, |trades| trades).pop());
        let mut audits = block.project(&set.select(&[position]), engine, &reducer, |one| {
            let adjusted = known.map_or_else(
                || reducer.reduce(position, &one),
                |all| all.by_scenario[position].clone(),
            );
            let best_efforts = trades.as_ref().map(|trades| match known {
                Some(all) => all.best_efforts[position].clone(),
                None => reducer.best_efforts(position, &one, &trades.totals()).0,
            });
            reducer.explain(
                one.path,
                one.cells,
                &adjusted,
                trades.as_ref().zip(best_efforts.as_ref()),
            )
        });
        Some((audits.pop()?, Vec::new()))
    }

    fn of_phase1(
        &self,
        inputs: &Valuation,
        position: usize,
        engine: Engine<'_>,
    ) -> Option<(Audit, Facts)> {
        let (fixed, set) = (inputs.phase1.as_ref()?, &inputs.scenarios);
        let phase1 = Phase1::new(fixed, set);
        let scenario = phase1.project_all(&set.select(&[position]), engine).pop()?;
        let Some(id) = self.contract.as_deref() else {
            return Some((fixed.scoring.explain(&scenario, &phase1.names()), Vec::new()));
        };
        fixed.book.portfolios.iter().zip(&scenario.portfolios).find_map(|(portfolio, sheets)| {
            let one = portfolio.contracts.iter().find(|contract| contract.id == id)?;
            let product = &fixed.book.products[one.product];
            let has_life = !product.mortality.table.male.ultimate.values.is_empty();
            let facts = describe(&product.name, has_life.then_some(one.life), one.months_in_force);
            Some((fixed.book.explain(one, &fixed.book.yields(set, position), sheets), facts))
        })
    }
}
