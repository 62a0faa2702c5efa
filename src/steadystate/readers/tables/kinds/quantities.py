"""The quantities that a table of measurements may hold, and the titles that people give them."""

from itertools import product

from steadystate.network import measurements as kinds
from steadystate.readers.tables.columns import Label, Quantity, title_of

SPECIES = Label("species", ("speciesid", "metabolite", "metaboliteid", "compound", "compoundid", "substrate"))
REACTION = Label("reaction", ("reactionid", "rxn", "rxnid"))
FORWARD, REVERSE = ("fw", "fwd", "f", "for", "forward"), ("bw", "bwd", "rev", "r", "b", "back", "backward", "reverse")


def _of_reaction(quantity: str, *titles: str, signed: bool = False) -> Quantity:
    return Quantity(quantity, titles, REACTION._replace(titles=(*REACTION.titles, "id")), signed)


def _of_species(quantity: str, *titles: str, signed: bool = False) -> Quantity:
    return Quantity(quantity, titles, SPECIES._replace(titles=(*SPECIES.titles, "id")), signed)


def _directed(symbol: str, words: tuple[str, ...]) -> list[str]:
    """kcat_rev, kcat (reverse), reverse kcat and so on."""
    return [title_of(form.format(symbol, word)) for word in words for form in ("{0}{1}", "{0}({1})", "{1}{0}")]


def _forward(symbol: str) -> list[str]:
    return _directed(symbol, (*FORWARD, "+", "plus"))


def _in_reverse(symbol: str) -> list[str]:
    return [*_directed(symbol, (*REVERSE, "minus")), f"{symbol}-", f"{symbol}(-)"]


def _standard_energies(*symbols: str) -> list[str]:
    """ΔrG'°, dG0_prime, standard_dg and so on. A bare ΔG is not among them: it is the energy in the cell."""
    deltas, primes = ("d", "δ", "∆", "delta"), ("", "'", "′", "’", "prime")
    marks = [f"{a}{b}" for zero, prime in product("0°o", primes) for a, b in ((zero, prime), (prime, zero))]
    titles = [*product(deltas, symbols, marks), *product(["standard"], deltas, symbols, primes)]
    return [title_of("".join(parts)) for parts in titles]


_KEQ = _of_reaction(kinds.KEQ, "equilibriumconstant", "keq'", "k'eq", "keqprime", "sbo:0000281")

# What each option of `parameterize` reads.
QUANTITIES = {
    "fluxes": (_of_reaction(kinds.FLUX, "fluxes", "rate", "rateofreaction", "reactionrate", "netflux", signed=True),),
    "concentrations": (_of_species(kinds.CONCENTRATION, "conc", "initialconcentration", "sbo:0000196"),),
    "energies": (
        _of_reaction(
            kinds.REACTION_ENERGY,
            *_standard_energies("g", "rg", "gr"),
            "standardgibbsenergyofreaction",
            "standardgibbsfreeenergyofreaction",
            "standardreactiongibbsenergy",
            signed=True,
        ),
        _of_species(
            kinds.FORMATION_ENERGY,
            *_standard_energies("fg", "gf"),
            "dgf",
            "dfg",
            "formationenergy",
            "standardgibbsenergyofformation",
            "standardchemicalpotential",
            signed=True,
        ),
        _KEQ,
    ),
    "constants": (
        _of_reaction(kinds.KM, "michaelisconstant", "sbo:0000027"),
        _KEQ,
        _of_reaction(
            kinds.KCAT,
            *_forward("kcat"),
            "turnovernumber",
            "catalyticrateconstant",
            "substratecatalyticrateconstant",
            "sbo:0000025",
            "sbo:0000321",
        ),
        _of_reaction(kinds.KCAT_REVERSE, *_in_reverse("kcat"), "productcatalyticrateconstant", "sbo:0000320"),
        _of_reaction(kinds.KCAT_MEAN, "catalyticrateconstantgeometricmean", "sbo:0000482"),
        _of_reaction(kinds.KAPP, *_forward("kapp"), "apparentturnovernumber"),
        _of_reaction(kinds.KAPP_REVERSE, *_in_reverse("kapp")),
    ),
}
