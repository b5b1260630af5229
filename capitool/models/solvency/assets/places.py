"""Which countries are in the EEA or the OECD, and which currency is a country's own."""

import datetime

import numpy as np

from capitool.arrays import Bools
from capitool.book.countries import standard_country
from capitool.coded import Coded, coded_text
from capitool.frozen import frozen
from capitool.rules.ruleset import RuleSet


@frozen
class Places:
    """As they stand on the reporting date, or with none on the rule set's last day."""

    eea: frozenset[str]
    eea_or_oecd: frozenset[str]
    shared_currencies: dict[str, frozenset[str]]

    def is_own(self, country: str, currency: str) -> bool:
        return country in self.shared_currencies.get(currency, (currency[:2],))

    def in_own_currency(self, countries: Coded, currencies: Coded) -> Bools:
        pairs = np.zeros((len(countries.categories) + 1, len(currencies.categories) + 1), bool)
        for at, country in enumerate(countries.categories):
            pairs[at, :-1] = [self.is_own(country, code) for code in currencies.categories]
        return pairs[countries.codes, currencies.codes]

    def in_member_currency(self, currencies: Coded) -> Bools:
        own = [c for c in currencies.categories if any(self.is_own(at, c) for at in self.eea)]
        return currencies.among(own)


def places_of(rules: RuleSet) -> Places:
    lists = rules["countries"]
    date = lists.date or rules.applies_to or datetime.date.max

    def by_then(name: str) -> set[str]:
        return {country for country, since in lists[name].items() if since <= date}

    def not_yet(name: str) -> set[str]:
        return set(lists[name]) - by_then(name)

    eea = frozenset(lists["eea"]) - by_then("left_eea")
    shared = {
        currency: frozenset(countries) - not_yet("joined_euro")
        for currency, countries in lists["shared_currencies"].items()
    }
    return Places(eea, eea | (set(lists["other_oecd"]) - not_yet("joined_oecd")), shared)


def countries_named(names: Coded, where: Bools) -> Coded:
    """The country that each of these names is, as `Kingdom of Spain` is; else blank."""
    codes, place = np.unique(names.codes[where & (names.codes >= 0)], return_inverse=True)
    found = np.full(len(where), -1)
    found[where & (names.codes >= 0)] = place
    # Two or three letters are as likely to be a company's initials.
    texts = [standard_country(name) if len(name) > 3 else None for name in names.categories[codes]]
    return coded_text(found, texts)
