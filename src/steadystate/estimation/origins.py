"""Each value of the model beside its measurement, and the reactions whose measurements contradict their direction."""

import math
from collections.abc import Iterator

import numpy as np

from steadystate.arrays import Vector
from steadystate.estimation.constants import TURNOVER, Constants
from steadystate.estimation.data import Datum
from steadystate.estimation.reference import Reference
from steadystate.network import measurements as kinds
from steadystate.results.parameterization import ADJUSTED, ASSUMED, DERIVED, MEASURED, UNUSED, Contradiction, Estimate

VMAX, ENZYME, VOLUME = "Vmax", "enzyme", "volume"
_UNCHANGED = 1e-6  # In mmol/gDW/h, in kJ/mol, or as a share. The programmes are solved more closely than this.
_WATER, _PROTONS = math.log(55.0), math.log(1e-7)  # In M. They are in no law.
_LN_MILLIMOLAR = math.log(1e-3)
_LN_LARGEST = 700.0

_IDLE = "it takes no part in the flux"
_NOT_IN_LAW = "its law has no such constant"


def _difference(
    quantity: str, reaction: str, species: str, value: float | None, unit: str, measured: float | None, note: str = ""
) -> Estimate:
    """`note` says why a value is assumed, or why a measurement is unused."""
    if value is None or measured is None:
        origin = UNUSED if value is None else ASSUMED
        return Estimate(
            quantity, reaction, species, None if value is None else float(value), unit, origin, measured, note=note
        )
    change = 0.0 if abs(value - measured) <= _UNCHANGED else float(value - measured)
    return Estimate(quantity, reaction, species, float(value), unit, ADJUSTED if change else MEASURED, measured, change)


def _ratio(
    quantity: str, reaction: str, species: str, ln_value: float | None, datum: Datum | None, note: str = ""
) -> Estimate:
    """For a concentration, in mM, or a turnover number."""
    unit, ln_unit = ("mM", _LN_MILLIMOLAR) if species else ("1/s", 0.0)
    logarithms = _difference(quantity, reaction, species, ln_value, unit, datum.value if datum else None, note)
    value, measured = (None if ln is None else _exp(ln - ln_unit) for ln in (logarithms.value, logarithms.measured))
    if value is None or measured is None:
        return logarithms._replace(value=value, measured=measured)
    change = value - measured if logarithms.change else 0.0
    return logarithms._replace(value=value, measured=measured, change=change, factor=_exp(logarithms.change or 0.0))


def _exp(logarithm: float) -> float:
    return math.exp(min(logarithm, _LN_LARGEST))


def estimates(reference: Reference, constants: Constants) -> list[Estimate]:
    volume = Estimate(VOLUME, "", "", reference.settings.volume, "mL/gDW", ASSUMED, note="of each compartment")
    return [
        *_fluxes(reference),
        *_concentrations(reference),
        *_energies(reference),
        *_michaelis_constants(reference, constants),
        *_capacities(reference, constants),
        volume,
    ]


def _fluxes(reference: Reference) -> Iterator[Estimate]:
    measured, growth = reference.data.fluxes, reference.cell.growth
    for name, flux in zip(reference.network.reactions, reference.fluxes.tolist()):
        if flux or name in measured:
            unit, given = "1/h" if name == growth else "mmol/gDW/h", measured[name].value if name in measured else None
            yield _difference(kinds.FLUX, name, "", flux, unit, given, "by parsimonious FBA")


def _concentrations(reference: Reference) -> Iterator[Estimate]:
    cell, measured = reference.cell, reference.data.concentrations
    for i, name in enumerate(cell.species):
        x, note = reference.potentials.ln_concentrations[i], "held" if cell.held[i] else ""
        if cell.solvent[i]:
            x = measured[name].value if name in measured else _PROTONS if cell.protons[i] else _WATER
            note = "held, and in no rate law"
        yield _ratio(kinds.CONCENTRATION, "", name, x, measured.get(name), note)
    for name in reference.network.species:
        if name in measured and name not in cell.species:
            yield _ratio(kinds.CONCENTRATION, "", name, None, measured[name], _IDLE)


def _measured_ln_keq(reference: Reference) -> Vector:
    """Of each reaction itself, or else from the energies of formation of all its species. NaN where there is none."""
    cell, data = reference.cell, reference.data
    standard = np.array([data.formation[name].value if name in data.formation else np.nan for name in cell.species])
    if data.formation:
        standard[cell.protons & np.isnan(standard)] = 0.0
    own = np.array([data.ln_keq[name].value if name in data.ln_keq else np.nan for name in cell.reactions])
    return np.where(np.isnan(own), -cell.N.T @ standard, own)


def _energies(reference: Reference) -> Iterator[Estimate]:
    cell, data, RT = reference.cell, reference.data, reference.conditions.RT
    for j, measured in enumerate(_measured_ln_keq(reference).tolist()):
        if cell.reversible[j]:
            value, given = -RT * reference.potentials.ln_keq[j], None if math.isnan(measured) else -RT * measured
            yield _difference(kinds.REACTION_ENERGY, cell.reactions[j], "", value, "kJ/mol", given)
    reversible = dict(zip(cell.reactions, cell.reversible))
    for name in reference.network.reactions:
        if name in data.ln_keq and not reversible.get(name):
            note = "its law is irreversible" if name in reversible else _IDLE
            yield _difference(kinds.REACTION_ENERGY, name, "", None, "kJ/mol", -RT * data.ln_keq[name].value, note)
    fitted = dict(zip(cell.species, (RT * reference.potentials.standard).tolist()))
    for name in reference.network.species:
        if datum := data.formation.get(name):
            yield _difference(kinds.FORMATION_ENERGY, "", name, fitted.get(name), "kJ/mol", RT * datum.value, _IDLE)


def _michaelis_constants(reference: Reference, constants: Constants) -> Iterator[Estimate]:
    cell, sites, unused = reference.cell, constants.sites, dict(reference.data.km)
    for k in np.flatnonzero(sites.binds):
        key = cell.reactions[sites.reaction[k]], cell.species[sites.species[k]]
        yield _ratio(kinds.KM, *key, constants.ln_km[k], unused.pop(key, None), "drawn, then tuned")
    for key in sorted(unused):
        yield _ratio(kinds.KM, *key, None, unused[key], _NOT_IN_LAW if key[0] in cell.reactions else _IDLE)


def _capacities(reference: Reference, constants: Constants) -> Iterator[Estimate]:
    cell, unused = reference.cell, dict(reference.data.turnover)
    for j, name in enumerate(cell.reactions):
        ln_vmax, ln_kcat, ratio = constants.ln_vmax[j], constants.ln_kcat[j], constants.ln_kcat_ratio[j]
        yield Estimate(VMAX, name, "", _exp(ln_vmax), "mmol/gDW/h", DERIVED, note="from the flux")
        if math.isnan(ln_kcat):
            continue
        ln_enzyme = ln_vmax - ln_kcat - math.log(3600)
        yield Estimate(ENZYME, name, "", _exp(ln_enzyme), "mmol/gDW", DERIVED, note="Vmax over kcat")
        along, against, apparent = TURNOVER[bool(cell.fluxes[j] > 0)]
        own = _ratio(along, name, "", ln_kcat, unused.pop((name, along), None), "from another turnover number")
        yield own._replace(origin=DERIVED) if own.origin == ASSUMED else own
        others = {
            against: ln_kcat - ratio,
            kinds.KCAT_MEAN: ln_kcat - ratio / 2,
            apparent: ln_kcat + math.log(abs(cell.fluxes[j])) - ln_vmax,
        }
        for quantity, ln_value in others.items():
            if (name, quantity) in unused and not math.isnan(ln_value):
                yield _ratio(quantity, name, "", ln_value, unused.pop((name, quantity)))
    for (name, quantity), datum in sorted(unused.items()):
        yield _ratio(quantity, name, "", None, datum, _NOT_IN_LAW if name in cell.reactions else _IDLE)


def contradictions(reference: Reference) -> list[Contradiction]:
    """The worst first. A concentration that was not measured is taken as it was fitted."""
    cell, potentials, RT = reference.cell, reference.potentials, reference.conditions.RT
    given = reference.data.concentrations
    x = np.array(
        [given[name].value if name in given else x for name, x in zip(cell.species, potentials.ln_concentrations)]
    )
    ln_keq, direction = _measured_ln_keq(reference), np.sign(cell.fluxes)
    forces = direction * (ln_keq - cell.solutes.T @ x)
    uphill = sorted(np.flatnonzero(cell.reversible & (forces < 0)), key=lambda j: forces[j])
    energies = -RT * np.c_[direction * forces, direction * potentials.forces, ln_keq, potentials.ln_keq]
    return [Contradiction(cell.reactions[j], float(cell.fluxes[j]), *energies[j].tolist()) for j in uphill]
