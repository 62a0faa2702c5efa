"""Phrases that the terminal and the report share."""

from collections.abc import Mapping

STABILITY = {True: "stable", False: "unstable", None: "undecided"}
KINETICS = {
    "placeholder": "Placeholder rate constants: not a prediction.",
    "estimated": "Estimated kinetics: most constants are assumed, not measured.",
}


def is_about_placeholders(warning: str) -> bool:
    """Whether a warning is the one about placeholder constants, which some outputs word differently."""
    return "random placeholders" in warning


def law_text(coefficients: Mapping[str, float], most: int | None = None) -> str:
    """Spell out a conservation law, as in "ATP + 2 ADP − Pi"."""
    terms = [
        f"{'−' if value < 0 else '+'} {'' if abs(value) == 1 else f'{abs(value):.9g} '}{name}"
        for name, value in list(coefficients.items())[:most]
    ]
    rest = f" + … ({len(coefficients)} species)" if len(terms) < len(coefficients) else ""
    return " ".join(terms).removeprefix("+ ") + rest
