"""Who gives a guarantee, and the development banks that a name alone identifies."""

from capitool.spelling import fold
from capitool.tables.declare import Choice, Vocabulary


class GuarantorType(Choice):
    MDB_ZERO = 0
    MDB = 1
    SOVEREIGN = 2
    INSTITUTION = 3
    CORPORATE = 4
    INSURER = 5
    REGIONAL_GOVERNMENT = 6
    PUBLIC_ENTITY = 7
    INTERNATIONAL_ORGANISATION = 8


# Standard name: other names. The lists are those of CRR Art. 117 and 118 as they stand; a rule
# set whose list is shorter names the members that it lacks.
_KNOWN = {
    GuarantorType.MDB_ZERO: {
        "IBRD": (
            "International Bank for Reconstruction and Development",
            "World Bank",
            "Banco Mundial",
            "BIRF",
        ),
        "IFC": ("International Finance Corporation", "CFI"),
        "MIGA": ("Multilateral Investment Guarantee Agency", "OMGI"),
        "IDA": ("International Development Association",),
        "IADB": ("Inter-American Development Bank", "BID"),
        "ADB": ("Asian Development Bank",),
        "AfDB": ("African Development Bank",),
        "CEB": ("Council of Europe Development Bank",),
        "NIB": ("Nordic Investment Bank",),
        # "CDB" alone is as often the China Development Bank, which is no MDB.
        "Caribbean Development Bank": (),
        "EBRD": ("European Bank for Reconstruction and Development", "BERD"),
        "EIB": ("European Investment Bank", "BEI", "Banco Europeo de Inversiones"),
        "EIF": ("European Investment Fund", "FEI"),
        "IFFIm": ("International Finance Facility for Immunisation",),
        "IsDB": ("Islamic Development Bank",),
        "AIIB": ("Asian Infrastructure Investment Bank",),
    },
    GuarantorType.MDB: {
        "IDB Invest": ("Inter-American Investment Corporation", "IIC", "BID Invest"),
        "BSTDB": ("Black Sea Trade and Development Bank",),
        "CABEI": ("Central American Bank for Economic Integration", "BCIE"),
        "CAF": ("Development Bank of Latin America", "Corporación Andina de Fomento"),
        "NDB": ("New Development Bank",),
    },
    GuarantorType.INTERNATIONAL_ORGANISATION: {
        "EU": ("European Union", "Unión Europea"),
        "Euratom": (),
        "IMF": ("International Monetary Fund", "FMI"),
        "BIS": ("Bank for International Settlements",),
        "EFSF": ("European Financial Stability Facility",),
        "ESM": ("European Stability Mechanism", "MEDE"),
    },
}
IMPLIED_TYPE = {name: kind for kind, names in _KNOWN.items() for name in names}


def _key(name: str) -> str:
    """`The World Bank` is the World Bank, and `&` is `and`."""
    return "_".join(word for word in fold(name).split("_") if word not in ("the", "and"))


_STANDARD_NAME = {
    _key(spelling): name
    for names in _KNOWN.values()
    for name, others in names.items()
    for spelling in (name, *others)
}

GUARANTORS = Vocabulary("a name", lambda text: _STANDARD_NAME.get(_key(text), text))
