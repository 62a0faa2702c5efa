"""Units as people write them: `µM`, `mmol/L`, `1/(mM*s)`, `M-1 s-1`, `mmol/gDW/h`, `kJ/mol`.

Sizes are decimal, so that 750 µM is exactly 0.75 mM, and a constant of order 50 in nM does not underflow.
"""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache

MOLE, LITRE, SECOND, GRAM, JOULE = "mol", "L", "s", "g", "J"
AVOGADRO = Decimal("6.02214076e23")
ONE = Decimal(1)

_SAME_POWER = 1e-6  # Coefficients such as 1/3 are written with a few digits only, and a cubic metre is three thirds.
_LONGEST = 100  # No unit has more characters; the limit also bounds the nesting of brackets.


@dataclass(frozen=True)
class Unit:
    """`size` times the product of the base units, each to its power."""

    size: Decimal = ONE
    powers: Mapping[str, float] = field(default_factory=dict)
    scales: Mapping[str, Decimal] = field(default_factory=dict)  # What each base is counted in: 60 for s in `1/min`.
    text: str = ""

    def __mul__(self, other: "Unit") -> "Unit":
        powers = {base: self.power(base) + other.power(base) for base in {**self.powers, **other.powers}}
        return Unit(self.size * other.size, powers, {**other.scales, **self.scales})

    def __pow__(self, exponent: float) -> "Unit":
        powers = {base: power * exponent for base, power in self.powers.items()}
        return Unit(self.size ** exact(exponent), powers, self.scales)

    def power(self, base: str) -> float:
        return self.powers.get(base, 0.0)

    def measures(self, powers: Mapping[str, float]) -> bool:
        """Whether it has this dimension."""
        return all(abs(self.power(base) - powers.get(base, 0)) < _SAME_POWER for base in {**self.powers, **powers})

    def equals(self, other: "Unit") -> bool:
        return self.measures(other.powers) and math.isclose(self.size / other.size, 1)


CONCENTRATION, ENERGY = {MOLE: 1.0, LITRE: -1.0}, {JOULE: 1.0, MOLE: -1.0}
DASHES = dict.fromkeys(map(ord, "−‐‑‒–—―﹘﹣－"), "-")  # What a minus sign turns into on its way through a paper.


def exact(number: float) -> Decimal:
    """The decimal number that a float stands for, without the rounding in its last digits."""
    return Decimal(f"{number:.15g}")


def _multiple(base: str, size: Decimal | int | str = 1) -> Unit:
    return Unit(Decimal(size), {base: 1.0}, {base: Decimal(size)})


_PREFIXES = {"k": 3, "": 0, "d": -1, "c": -2, "m": -3, "u": -6, "n": -9, "p": -12, "f": -15, "a": -18}
_PREFIX_WORDS = dict(zip(("kilo", "", "deci", "centi", "milli", "micro", "nano", "pico", "femto", "atto"), _PREFIXES))


def _vocabulary() -> tuple[dict[str, Unit], dict[str, Unit]]:
    """Symbols, in which letter case matters (mM is not mm), and words, in which it does not."""
    symbols = {"s": _multiple(SECOND), "h": _multiple(SECOND, 3600), "d": _multiple(SECOND, 86400)}
    words = {"dimensionless": Unit(), "unitless": Unit()}
    for word, prefix in _PREFIX_WORDS.items():
        size = Decimal(10) ** _PREFIXES[prefix]
        mole, litre, gram, joule = (_multiple(base, size) for base in (MOLE, LITRE, GRAM, JOULE))
        molar, calorie = mole * _multiple(LITRE) ** -1, _multiple(JOULE, size * Decimal("4.184"))
        metre = Unit(10 * size, {LITRE: 1 / 3}, {LITRE: (10 * size) ** 3})
        for unit, spellings, names in (
            (mole, "mol Mol mole moles", "mol mole moles"),
            (molar, "M molar", "molar"),
            (litre, "L l", "litre liter litres liters"),
            (metre, "m", "metre meter"),
            (_multiple(SECOND, size), "s sec", "sec secs second seconds"),
            (gram, "g gDW gdw gDCW gCDW gcdw gdcw", "gram grams"),
            (joule, "J", "joule joules"),
            (calorie, "cal", "calorie calories"),
        ):
            symbols |= {prefix + spelling: unit for spelling in spellings.split()}
            words |= {word + name: unit for name in names.split()}
    for unit, names in (
        (_multiple(SECOND, 60), "min mins minute minutes"),
        (symbols["h"], "hr hrs hour hours"),
        (symbols["d"], "day days"),
        (_multiple(MOLE, 1 / AVOGADRO), "molecule molecules item items"),
    ):
        words |= dict.fromkeys(names.split(), unit)
    return symbols, words


_SYMBOLS, _WORDS = _vocabulary()
_LOOKALIKES = DASHES | str.maketrans({"μ": "u", "⁄": "/", "∕": "/"} | dict.fromkeys("·⋅∙×_", " "))
_SUPERSCRIPT = re.compile("[⁺⁻−–-]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_FLATTENED_POWER = re.compile(r"10[1-9]\d?")  # What is left of 10³ in a workbook, whose raised digits are a style.
_POWER = r"[+-]?\d{1,3}(?:\.\d+)?"
_EXPONENT = re.compile(rf"\s*(?:\^|\*\*)\s*(?:[({{]({_POWER})[)}}]|({_POWER}))|({_POWER})", re.ASCII)
_FACTOR = re.compile(r"(?P<name>[A-Za-z]+)|(?P<number>\d+(?:\.\d+)?(?:[eE][+-]?\d{1,3})?)|\(", re.ASCII)
_DIVISION = re.compile(r"/|per\b")
_BETWEEN = re.compile(r"[\s*.]*")


def with_carets(text: str) -> str:
    """Write 10⁻³ as 10^(-3). Unicode's own normal form would make 10³ into 103."""
    return _SUPERSCRIPT.sub(lambda raised: f"^({unicodedata.normalize('NFKC', raised[0])})", text)


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit | None:
    """None if the text is no unit. All that follows a `/` divides, so `1/mM s` is `1/(mM*s)`."""
    level = with_carets(text).replace("^^", "^")
    plain = unicodedata.normalize("NFKC", level).translate(_LOOKALIKES).strip()
    has_odd_digits = any(unicodedata.category(mark) == "No" for mark in level)  # Such as ½ or ₃.
    if len(plain) > _LONGEST or has_odd_digits or not re.search("[A-Za-z]", plain):
        return None
    try:
        unit, rest = _product(plain)
    except (ValueError, ArithmeticError):
        return None
    return None if rest or not unit.size.is_normal() else Unit(unit.size, unit.powers, unit.scales, text.strip())


def _product(text: str) -> tuple[Unit, str]:
    """The unit up to a closing bracket or the end, and the text that is left."""
    unit, sign = Unit(), 1
    while text and not text.startswith(")"):
        if division := _DIVISION.match(text):
            sign, text = -1, text[division.end() :].lstrip()
        factor, text = _factor(text)
        if exponent := _EXPONENT.match(text):
            factor, text = factor ** float(exponent[1] or exponent[2] or exponent[3]), text[exponent.end() :]
        unit, text = unit * factor**sign, _BETWEEN.sub("", text, count=1)
    return unit, text


def _factor(text: str) -> tuple[Unit, str]:
    if not (token := _FACTOR.match(text)):
        raise ValueError(text)
    rest = text[token.end() :]
    if token["number"]:
        if _FLATTENED_POWER.fullmatch(token["number"]):
            raise ValueError(text)
        return Unit(Decimal(token["number"])), rest
    if name := token["name"]:
        if not (unit := _SYMBOLS.get(name) or _WORDS.get(name.lower())):
            raise ValueError(name)
        return unit, rest
    unit, rest = _product(rest.lstrip())
    if not rest:
        raise ValueError("A bracket is not closed.")
    return unit, rest[1:]


def unit_name(symbol: str, size: Decimal) -> str:
    """A multiple of `M`, `mol`, `L` or `s`, as `parse_unit` reads it."""
    others = {SECOND: ["min", "h", "day"], MOLE: ["molecule"]}.get(symbol, [])
    for name in *(prefix + symbol for prefix in _PREFIXES), *others:
        if math.isclose((_SYMBOLS.get(name) or _WORDS[name]).size / size, 1, rel_tol=1e-13):
            return name
    return f"({float(size):.15g} {symbol})"
