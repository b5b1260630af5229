"""Units, as written in a header (`Amount (EUR m)`) or beside a number (`45%`)."""

import re
from enum import Enum
from functools import lru_cache

from capitool.frozen import frozen
from capitool.spelling import fold
from capitool.tables.declare import Kind

_SIGNS = str.maketrans(
    {"%": " pct ", "％": " pct ", "‰": " permille ", "€": " eur ", "£": " gbp ", "$": " $ "}
    | {"¥": " jpy ", "₹": " inr ", "₩": " krw ", "₺": " try ", "₦": " ngn "}
)
# ISO 4217, less the codes that are also everyday words in a header.
_CODES = (
    "aed ars aud bdt bgn bob brl cad chf clp cny cop crc czk dkk dop egp eur gbp ghs gtq hkd "
    "hrk huf idr ils inr isk jod jpy kes krw kwd kzt lkr mad mxn myr ngn nok nzd omr pen php "
    "pkr pln pyg qar ron rsd rub sar sek sgd thb tnd try twd tzs uah ugx usd uyu uzs vnd xaf "
    "xdr xof zar zmw"
)
_CURRENCIES = {code: code.upper() for code in _CODES.split()} | {
    **dict.fromkeys(("euro", "euros"), "EUR"),
    **dict.fromkeys(("usdollar", "dollars", "dolares"), "USD"),
    "rdollar": "BRL",
    # Too many currencies use the sign for it to name one.
    "dollar": "$",
}
_FILLERS = {"in", "en", "of", "de", "p", "a", "pa"}


def _spelt(*meanings: tuple[str, int]) -> dict[str, int]:
    return {word: meaning for words, meaning in meanings for word in words.split()}


_MULTIPLES = _spelt(
    ("k 000 000s thousand thousands ths miles tsd tausend", 3),
    ("m mm mn mln mio mill million millions millones millionen 000000", 6),
    ("bn bln billion billions mrd milesmillones", 9),
)
_RATIOS = _spelt(
    ("pct percent percentage porcentaje porciento prozent", -2),
    ("permille", -3),
    ("bp bps pb pbs basispoints puntosbasicos", -4),
    ("fraction decimal", 0),
)
_PER_YEAR = _spelt(
    ("y yr yrs year years ano anos jahre", 1),
    ("m mths month months meses monate", 12),
    ("days dias tage", 365),
)
_DATE_ORDERS = {"ddmm": "dmy", "ttmm": "dmy", "mmdd": "mdy", "yyyy": "", "aaaa": "", "date": ""}
_BRACKETED = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]]\s*", re.DOTALL)


class Measure(Enum):
    RATIO = 0
    MONEY = 1
    TIME = 2
    FORMAT = 3


@frozen
class Unit:
    """How to bring what was written to the column's own unit."""

    measure: Measure
    power_of_ten: int = 0
    divisor: int = 1
    currency: str = ""
    date_order: str = ""

    @property
    def rescales(self) -> bool:
        return self.power_of_ten != 0 or self.divisor != 1


@lru_cache(maxsize=8192)
def words_of(text: str) -> tuple[str, ...]:
    """The folded words, with signs spelt out, since `LGD (%)` is not `LGD`."""
    spelt = text.translate(_SIGNS).replace("$", "dollar")
    return tuple(filter(None, fold(spelt).split("_")))


def unit_for(words: tuple[str, ...], kind: Kind) -> Unit | None:
    """The unit that these words name, if it suits this kind of column."""
    name = "".join(word for word in words if word not in _FILLERS)
    if kind in (Kind.RATE, Kind.NUMBER, Kind.BASIS_POINTS) and name in _RATIOS:
        return Unit(Measure.RATIO, _RATIOS[name] + (4 if kind is Kind.BASIS_POINTS else 0))
    if kind is Kind.YEARS and name in _PER_YEAR:
        return Unit(Measure.TIME, divisor=_PER_YEAR[name])
    if kind is Kind.DATE and name[:4] in _DATE_ORDERS and re.fullmatch("[dmyatj]+|date", name):
        return Unit(Measure.FORMAT, date_order=_DATE_ORDERS[name[:4]])
    if kind is Kind.FLAG and name in ("yn", "yesno", "sn", "sino", "flag"):
        return Unit(Measure.FORMAT)
    if kind in (Kind.NUMBER, Kind.INTEGER) and name in ("x", "year", "years"):
        return Unit(Measure.FORMAT)
    return _money(name) if kind in (Kind.MONEY, Kind.NUMBER) else None


def _money(name: str) -> Unit | None:
    """A currency, a multiple, or the two in either order: `EUR`, `m`, `kEUR`, `EUR m`."""
    if name == "teur":
        return Unit(Measure.MONEY, 3, currency="EUR")
    for cut in range(min(len(name), 24) + 1):
        for currency, multiple in ((name[:cut], name[cut:]), (name[cut:], name[:cut])):
            if name and currency in ("", *_CURRENCIES) and multiple in ("", *_MULTIPLES):
                power = _MULTIPLES.get(multiple, 0)
                return Unit(Measure.MONEY, power, currency=_CURRENCIES.get(currency, ""))
    return None


@lru_cache(maxsize=8192)
def splits_of(header: str) -> tuple[tuple[str, tuple[str, ...]], ...]:
    """The ways to part a header into a name and what may be a unit, longest unit first."""
    if bracketed := _BRACKETED.fullmatch(header):
        return (("".join(words_of(bracketed[1])), words_of(bracketed[2])),)
    words = words_of(header)
    cuts = range(max(len(words) - 5, 1), len(words))
    splits = [("".join(words[:cut]), words[cut:]) for cut in cuts]
    if words[:1] == ("pct",):
        splits.append(("".join(words[1:]), words[:1]))
    return tuple(splits)


def is_unit(text: str) -> bool:
    kinds = (Kind.RATE, Kind.MONEY, Kind.YEARS, Kind.DATE, Kind.FLAG)
    return any(unit_for(words_of(text), kind) for kind in kinds)


def mentions_per_cent(note: str) -> bool:
    """Whether a title says something like `Forward rates (%)`, as against `Cover of 50%`."""
    return bool(re.search(r"(?i)(^|[(\[,]|\b[ie]n) ?%|per ?cent|porcentaje|prozent", note))


def mentions_multiple(note: str) -> bool:
    """Whether a title says something like `Amounts in EUR thousands`."""
    words = words_of(note)
    for pair in zip(words, (*words[1:], ""), strict=False):
        alone, both = _money(pair[0]), _money("".join(pair))
        if alone and alone.power_of_ten and (alone.currency or len(pair[0]) > 4):
            return True
        if both and both.power_of_ten and both.currency:
            return True
    return False
