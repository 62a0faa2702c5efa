"""A table of rate constants to fill in, which `--rate-constants` reads."""

import math

from steadystate.results.inspection import Inspection

COLUMNS = ("reaction", "kf", "kf_unit", "kr", "kr_unit", "equation", "name")

_DIGITS = 14  # A constant has been through a logarithm and back, which blurs the digits after these.
_LARGEST_LN = 700  # Beyond it a float overflows or loses digits.


def rate_constant_rows(inspection: Inspection) -> tuple[tuple[str, ...], list[dict[str, object]]]:
    """The columns, and a row for each reaction. Constants that are not known are empty."""
    rows: list[dict[str, object]] = [
        {
            "reaction": item.id,
            "kf": _constant(item.ln_kf),
            "kf_unit": item.kf_unit,
            "kr": _constant(item.ln_kr),
            "kr_unit": item.kr_unit,
            "equation": item.equation,
            "name": item.name,
        }
        for item in inspection.rate_constants
    ]
    return COLUMNS, rows


def _constant(logarithm: float | None) -> float | str | None:
    """A number, or its text if a float cannot hold it."""
    if logarithm is None:
        return None
    if _LARGEST_LN < abs(logarithm) < math.inf:
        exponent, fraction = divmod(logarithm / math.log(10), 1)
        return f"{10**fraction:.{_DIGITS}g}e{int(exponent)}"
    return float(f"{math.exp(logarithm):.{_DIGITS}g}")
