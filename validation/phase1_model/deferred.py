"""Projects a deferred annuity."""

from lives import monthly_rate

from .adjustment import Surrender, adjustment, adjustment_terms
from .carvm import account_reserve, nonforfeiture_reserve, years_ahead
from .contracts import Contract, Outgo
from .curves import Curve, growth
from .deferred_terms import DeferredTerms
from .lapses import base_lapse, competitor_rate, new_york_lapse, plain_lapse, vm22_lapse
from .valuation import number


class DeferredAnnuity:
    def __init__(self, contract: Contract) -> None:
        self.contract = contract
        self.product = contract.product
        self.terms = terms = DeferredTerms(contract)
        row = contract.row
        self.in_force = 1.0
        self.account = float(row["account"])
        self.rate = float(row["credited_rate"])
        self.period = terms.period(contract.policy_year(1))
        self.reference_yield = number(row, "reference_yield", 0.0)
        opening_account = self.account / growth(self.rate, contract.duration % 12)
        self.free_this_year = terms.free_share * opening_account
        premium = number(row, "premium", 0.0)
        self.at_minimum_rate = premium * growth(terms.minimum_rate, contract.duration)
        self.floor = 0.0
        if "nonforfeiture" in self.product:
            share = self.product["nonforfeiture"].get("share", 0.875)
            accumulated = share * premium * growth(terms.nonforfeiture_rate, contract.duration)
            self.floor = number(row, "nonforfeiture_value", accumulated)

    def renewal_rate(self, curve: Curve, portfolio_yield: float) -> float:
        weight: float = self.product.get("portfolio_weight", 1.0)
        own = portfolio_yield - float(self.product.get("crediting_spread", 0.0))
        blend = weight * own + (1 - weight) * competitor_rate(self.contract, curve)
        return max(blend, self.terms.minimum_rate)

    def charge_rate(self, month: int) -> float:
        year = self.contract.policy_year(month)
        return 0.0 if self.terms.in_window(month) else self.terms.charge(year)

    def cash_value(self, month: int, curve: Curve, portfolio_yield: float) -> float:
        free = self.terms.free_share * self.account
        if self.product.get("free_withdrawal_on") == "anniversary":
            free = min(max(self.free_this_year, 0.0), self.account)
        charge = self.charge_rate(month) * (self.account - free)
        value = self.account - charge
        if self.terms.is_adjusted(month):
            terms = adjustment_terms(self.product)
            then, now = self.reference_yield, curve.par(self.period.years)
            if terms.get("follows") == "declared":
                then, now = self.rate, self.renewal_rate(curve, portfolio_yield)
            left = self.period.start + self.period.years - (self.contract.duration + month) / 12
            surrender = Surrender(self.account, free, charge, self.at_minimum_rate)
            value += adjustment(terms, surrender, then, now, left)
        return max(value, self.floor)

    def lapse_rate(self, month: int, curve: Curve) -> float:
        terms = self.terms
        base = base_lapse(terms, self.contract.policy_year(month))
        competitor = competitor_rate(self.contract, curve)
        charge = self.charge_rate(month) * (1 - terms.free_share)
        if self.product["excess_lapse"] == "vm22":
            return vm22_lapse(terms, month, curve, self.rate, charge)
        if self.product["excess_lapse"] == "new_york":
            return new_york_lapse(base, competitor, self.rate, charge, terms.minimum_rate)
        return plain_lapse(self.contract, base, competitor - self.rate)

    def credit_interest(self, month: int, curve: Curve, portfolio_yield: float) -> None:
        period = self.terms.period(self.contract.policy_year(month))
        if period != self.period:
            self.period = period
            self.rate = self.renewal_rate(curve, portfolio_yield)
            self.reference_yield = curve.par(period.years)
        if (self.contract.duration + month) % 12 == 1:
            self.free_this_year = self.terms.free_share * self.account
        self.account *= growth(self.rate, 1)
        self.floor *= growth(self.terms.nonforfeiture_rate, 1)
        self.at_minimum_rate *= growth(self.terms.minimum_rate, 1)

    def withdraw(self) -> float:
        amount = self.account * float(self.product.get("partial_withdrawal", 0.0)) / 12
        self.account -= amount
        self.free_this_year -= amount
        self.at_minimum_rate -= amount
        self.floor = max(0.0, self.floor - amount)
        return amount

    def step(self, month: int, curve: Curve, portfolio_yield: float) -> Outgo:
        if not self.in_force:
            return Outgo()
        contract = self.contract
        expenses = self.in_force * contract.expense(month)
        self.credit_interest(month, curve, portfolio_yield)
        deaths = self.in_force * (1 - contract.survival("mortality", contract.lives[0], month))
        death_benefits = deaths * max(self.account, self.floor)
        cash_value = self.cash_value(month, curve, portfolio_yield)
        lapsing = monthly_rate(self.lapse_rate(month, curve))
        if self.terms.in_window(month):
            lapsing += (1 - lapsing) * self.product.get("window_lapse", 0.0)
        lapses = (self.in_force - deaths) * lapsing
        self.in_force -= deaths + lapses
        other = self.in_force * self.withdraw()
        if contract.duration + month == 12 * self.terms.last_year:
            other += self.in_force * max(self.account, self.floor)
            self.in_force = 0.0
        return Outgo(death_benefits, lapses * cash_value, other, expenses)

    def reserve(self, month: int) -> float:
        if not self.in_force:
            return 0.0
        terms = self.terms
        years = years_ahead(terms, month, self.rate, self.period.start + self.period.years)
        value = self.account * account_reserve(terms, month, years)
        if "nonforfeiture" in self.product:
            for share in (0.0, terms.free_share):
                floor = nonforfeiture_reserve(terms, years, self.account, self.floor, share)
                value = max(value, floor)
        return self.in_force * value
