"""Draws model segments, treaties and hedges (docs/reinsurance-and-hedges.md)."""

from case import Hedge
from dice import Dice
from hedges import CURVE, option_path
from random_inforce import months_before
from random_scenarios import OPENING_CURVE
from read_product import Toml

SEGMENTS = ("east", "west", "north")


def add_segments(dice: Dice, valuation: Toml, inforce: list[Toml]) -> None:
    for product in valuation["products"].values():
        product |= dice.some({"segment": dice.choice(SEGMENTS)})
    for row in inforce:
        row |= dice.some({"segment": dice.choice(SEGMENTS)}, 0.3)


def add_reinsurance(dice: Dice, valuation: Toml) -> None:
    names = list(valuation["products"])
    count = dice.randint(1, 3)
    valuation["reinsurance"] = []
    for _ in range(count):
        treaty = {"kind": "coinsurance", "share": dice.rate(0.05, 0.99 / count)}
        treaty |= dice.some({"products": dice.sample(names, dice.randint(1, len(names)))}, 0.5)
        if dice.chance(0.65):
            terms = {
                "benefits": dice.choice(["death", "living", ["death", "living"]]),
                "premium_on_account": dice.rate(0, 0.01),
                "premium_of_fees": dice.rate(0, 0.4),
                "annual_claim_cap": dice.money(100, dice.choice([2_000, 30_000])),
            }
            treaty |= {"kind": "guarantees", **dice.some(terms, 0.6)}
        valuation["reinsurance"].append(treaty)


def add_modified_coinsurance(dice: Dice, valuation: Toml) -> None:
    """It takes the place of a treaty, if there is one, so that no claim is ceded twice over."""
    treaties = valuation.setdefault("reinsurance", [{"share": dice.rate(0.05, 1)}])
    treaty, names = dice.choice(treaties), list(valuation["products"])
    treaty["kind"] = "modified_coinsurance"
    for key in ("benefits", "annual_claim_cap", "premium_on_account", "premium_of_fees"):
        treaty.pop(key, None)
    treaty |= dice.some({"products": dice.sample(names, dice.randint(1, len(names)))}, 0.5)


def add_hedges(dice: Dice, valuation: Toml, inforce: list[Toml]) -> None:
    # A hedge can outlast the contracts, so the horizon has to be exact.
    valuation.setdefault("horizon_years", dice.randint(3, 20))
    products = valuation["products"]
    segments = {row.get("segment", products[row["product"]].get("segment")) for row in inforce}
    valuation["hedges"] = [random_hedge(dice, valuation) for _ in range(dice.randint(1, 3))]
    if len(segments) > 1:
        for hedge in valuation["hedges"]:
            hedge["segment"] = dice.choice(sorted(segment or "all" for segment in segments))


def random_hedge(dice: Dice, valuation: Toml) -> Toml:
    months = dice.choice([dice.randint(1, 12), 6 * dice.randint(1, 20), dice.randint(13, 180)])
    hedge: Toml = {
        "kind": dice.choice(["put", "call", "future", "swap"]),
        "notional": dice.choice([1, 1, -1]) * dice.money(50_000, 1_000_000),
        "expiry": months_before(valuation["valuation_date"], -months, dice.randint(1, 28)),
    }
    if hedge["kind"] == "swap":
        floating = {"spread": dice.rate(0, 0.005), "current_rate": dice.rate(0, 0.06)}
        return hedge | {"fixed_rate": dice.rate(0.01, 0.06), **dice.some(floating, 0.5)}
    pricing = {"dividend_yield": dice.rate(0, 0.03), "rate": dice.choice(list(CURVE))}
    hedge |= {"index": dice.choice(["us", "int", "own"]), **dice.some(pricing, 0.5)}
    if hedge["kind"] != "future":
        hedge |= {"strike": dice.rate(0.85, 1.15), "volatility": dice.rate(0.2, 0.4)}
        if dice.chance(0.4):
            fields: Toml = {**hedge, "expiry": months, "segment": ""}
            option = Hedge(**fields)
            today = {name: [rate] for name, rate in OPENING_CURVE.items()}
            value, _ = option_path(option, today, 0)[0]
            hedge["market_value"] = round(hedge["notional"] * value, 2)
            del hedge["volatility"]
    return hedge
