"""A model's structure, without solving it."""

from functools import partial
from typing import Any

import numpy as np

from steadystate import api
from steadystate.analysis.contents import contents_of
from steadystate.analysis.known_constants import known_constants
from steadystate.arguments import checked
from steadystate.errors import InputError
from steadystate.kinetics.mass_action.network import MassAction, Structure
from steadystate.kinetics.mass_action.recognition import written_structure
from steadystate.network.feasibility import conserves_mass
from steadystate.network.placeholders import placeholder_constants
from steadystate.network.scope import InitialScope, deep_formulas
from steadystate.network.support import obstacles
from steadystate.network.written_laws import with_written_laws
from steadystate.options import Options
from steadystate.results.inspection import Inspection
from steadystate.solving.state import named_laws
from steadystate.solving.task import Task


@checked
def inspect(
    model: api.ModelSource, *, rate_constants: api.TableSource = None, initial: api.TableSource = None, **options: Any
) -> Inspection:
    """Sizes, rank, conservation laws and matrices of the network that `solve` would work on."""
    problem = api.problem(model, Options(**options), rate_constants, initial)
    model = problem.model
    unsupported = obstacles(model, problem.options)
    with deep_formulas(), np.errstate(all="ignore"):
        task = None if unsupported else Task(problem)
        network = task.network if task else None
        structure = _with_every_reaction(network.structure) if network else written_structure(model)
        scope, reacting = InitialScope(with_written_laws(model)), model.reacting()
        factors = np.array([scope.conversion_factor(species) for species in reacting])
        volumes = np.array([scope.volume(species) for species in reacting]) / factors
        concentrations = np.array([scope.concentration(species) for species in reacting])
    if not np.isfinite(volumes * concentrations).all():
        raise InputError("An initial value or a compartment size is not a finite number.")
    stoichiometry = structure.stoichiometry
    rank, laws = (
        stoichiometry.rank,
        named_laws(stoichiometry, structure.species, volumes * concentrations, factors.tolist()),
    )
    totals = np.array([law.total for law in laws])
    if task and (network is None or network.structure is not structure):  # Rate rules and stopped reactions count.
        with deep_formulas(), np.errstate(all="ignore"):
            rank, laws = task.conservation()
    with np.errstate(all="ignore"):
        matrices = {
            "F": structure.F,
            "R": structure.R,
            "N_bar": structure.N[stoichiometry.independent],
            "L": (stoichiometry.law_matrix(stoichiometry.moieties) * volumes).tocsr(),
            "l0": totals,
            "x0": np.log(concentrations),
            "volumes": volumes,
            "species": structure.species,
            "reactions": structure.reactions,
            "kinetics": problem.kinetics,
        }
    if network and problem.kinetics != "placeholder":
        matrices["kin"] = network.ln_k
    elif network and not _are_default_placeholders(network):
        matrices["placeholder_kin"] = network.ln_k  # Not `kin`, which other programs would take for real constants.
    return Inspection(
        species=len(model.species),
        reacting_species=len(reacting),
        reactions=len(model.reactions),
        rate_rules=len(model.rate_rules),
        rank=rank,
        mass_action=network is not None,
        conserves_mass=conserves_mass(stoichiometry),
        conservation_laws=laws,
        left_out=model.left_out,
        unsupported=tuple(unsupported),
        warnings=model.warnings,
        provenance=problem.provenance,
        matrices=matrices,
        _find_constants=partial(known_constants, model, problem.kinetics),
        _find_contents=partial(contents_of, model, problem.kinetics),
    )


def _with_every_reaction(structure: Structure) -> Structure:
    return Structure(structure.species, structure.reactions, structure.sides) if structure.stopped else structure


def _are_default_placeholders(network: MassAction) -> bool:
    """Whether whoever reads the matrices back gets these constants anyway, and so stays free to choose a seed."""
    default = placeholder_constants(network.structure.reactions, Options().seed)
    return np.array_equal(network.ln_k, np.array(list(default.values())).ravel(order="F"))
