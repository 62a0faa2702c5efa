"""A formula as text, in SBML's infix notation."""

from steadystate.network.expression import Expression

# The sign of each operator, and how tightly it binds.
_SIGNS = {
    "or": (" || ", 1),
    "and": (" && ", 2),
    "lt": (" < ", 3),
    "le": (" <= ", 3),
    "eq": (" == ", 3),
    "ne": (" != ", 3),
    "plus": (" + ", 4),
    "minus": (" - ", 4),
    "times": ("*", 5),
    "divide": ("/", 5),
    "power": ("^", 6),
}
_NEGATIVE, _ATOM = 4, 7
_FUNCTIONS = {"log": "ln", "fabs": "abs", "ceil": "ceiling", "fmin": "min", "fmax": "max", "fmod": "rem"}


def infix(formula: Expression) -> str:
    """Write a formula with no more brackets than it needs. Function definitions are written out."""
    return _written(formula)[0]


def _written(formula: Expression) -> tuple[str, int]:
    """Return the text, and how tightly its outermost operator binds."""
    if isinstance(formula, str):
        return formula, _ATOM
    if not isinstance(formula, tuple):
        return f"{formula:.15g}", _NEGATIVE if formula < 0 else _ATOM
    operator, *operands = formula
    if operator == "time":
        return "time", _ATOM
    if operator == "if":
        return _call("piecewise", [operands[1], operands[0], operands[2]])
    if operator == "trunc":
        return _call("quotient", list(operands[0][1:]))  # Nothing else is read as one.
    if operator not in _SIGNS or not operands:
        return _call(_FUNCTIONS.get(operator) or operator, operands)
    if len(operands) == 1:
        return _written(operands[0])
    sign, binding = _SIGNS[operator]
    if operator == "times" and operands[0] == -1:
        return "-" + _bracketed(("times", *operands[1:]), binding), _NEGATIVE
    groups_left = operator in ("plus", "minus", "times", "divide")
    first = _bracketed(operands[0], binding + (not groups_left))
    return sign.join([first, *[_bracketed(operand, binding + 1) for operand in operands[1:]]]), binding


def _bracketed(formula: Expression, least: int) -> str:
    text, binding = _written(formula)
    return text if binding >= least else f"({text})"


def _call(function: str, operands: list[Expression]) -> tuple[str, int]:
    return f"{function}({', '.join([infix(operand) for operand in operands])})", _ATOM
