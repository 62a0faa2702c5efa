"""The kinds of output file, each with the formats that it may take."""

from steadystate.storage.suffixes import Kind

FORMATS = ("csv", "tsv", "json", "xlsx")
PICTURES = ("png", "svg", "pdf")

DATA = Kind(FORMATS, "csv")
RESULT = Kind((*FORMATS, "xml", "html"), "csv")
ROWS = Kind(("csv", "tsv", "xlsx"), "csv")
ESCHER = Kind(("json", "csv"), "json")
PAGE = Kind(("html",), "html")
SBML = Kind(("xml",), "xml")
PLOT = Kind(PICTURES)
MATRICES = Kind(("npz", "mat"))
STUDY = Kind((*FORMATS, "html"), "csv")
CONTROL = Kind((*FORMATS, *MATRICES.formats, "html"), "csv")
