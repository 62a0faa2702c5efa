"""Antimony, through the optional package that turns it into SBML."""

import re
import threading

from steadystate.errors import InputError, UnsupportedError

_COMMENT = re.compile(r'("[^"\n]*")|```.*?```|/\*.*?\*/|(?://|#)[^\n]*', re.DOTALL)
# The head of a model, a reaction with its arrow and semicolon, or a rate rule.
_STATEMENT = re.compile(r"^[ \t]*(model|module)\b[ \t*]+\w+[ \t]*(\(|$)|[-=]>[\w \t$+.]*;|\w'[ \t]*=", re.MULTILINE)
_IMPORT = re.compile(r'\bimport\s*"')
_LIBRARY = threading.Lock()  # It keeps the model that was loaded last in global state.


def _code(text: str) -> str:
    return _COMMENT.sub(lambda match: match[1] or "", text)


def looks_like_antimony(text: str) -> bool:
    return _STATEMENT.search(_code(text[: 2**16])) is not None


def antimony_to_sbml(text: str, name: str, warnings: list[str]) -> str:
    try:
        import antimony
    except ImportError:
        raise InputError(
            f"{name} is Antimony, which needs the extra `antimony`: `pip install antimony`, or export it as SBML."
        ) from None
    if "\0" in text:
        raise InputError(f"{name} is not Antimony: it is not text.")
    if _IMPORT.search(_code(text)):  # The library would look in the working folder first, and read anything.
        raise UnsupportedError(f"{name} imports another file, which is not supported: paste it in, or export SBML.")
    with _LIBRARY:
        try:
            if antimony.loadAntimonyString(text + "\n") < 0:
                raise InputError(f"{name} is not valid Antimony. {_one_line(antimony.getLastError())}")
            if remarks := _one_line(antimony.getWarnings()):
                warnings.append(f"Antimony warns: {remarks}")
            main = antimony.getMainModuleName()
            others = [module for module in antimony.getModuleNames() if module not in (main, "__main")]
            if unused := [module for module in others if len(re.findall(rf"\b{module}\s*\(", _code(text))) < 2]:
                warnings.append(f"Of the models in {name}, {main} was read, and not {', '.join(unused)}.")
            if not (sbml := antimony.getSBMLString(main)):
                raise InputError(f"{name} cannot be turned into SBML. {_one_line(antimony.getLastError())}")
            return str(sbml)
        finally:
            antimony.clearPreviousLoads()


def _one_line(message: str | None) -> str:
    return " ".join((message or "").split())[:300]
