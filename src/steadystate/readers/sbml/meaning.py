"""The model that the content of an SBML document means."""

import math
from collections.abc import Iterable
from dataclasses import replace

from steadystate.errors import InputError, some
from steadystate.network.expression import Expression
from steadystate.network.model import Model, Reaction, Species
from steadystate.readers.sbml import content
from steadystate.readers.sbml.consistency import check_rates_of, check_references, overruled_species, refuse_duplicates
from steadystate.readers.sbml.constraint_based import is_placeholder, mark_boundary, with_bounds
from steadystate.readers.sbml.events import read_events
from steadystate.readers.sbml.formulas import Formulas
from steadystate.readers.sbml.history import without_initial_delays
from steadystate.readers.sbml.units import read_units


def model_of(sbml: content.Content, warnings: list[str]) -> Model:
    return _Interpreter(sbml, warnings).read()


class _Interpreter:
    def __init__(self, sbml: content.Content, warnings: list[str]) -> None:
        self._sbml = sbml
        self._formulas = Formulas(sbml.functions)
        self._warnings = warnings
        self._given_as_nan: list[str] = []
        self._identifiers: list[str] = []  # Those that formulas can name, each as often as it is defined.
        self._parameters: dict[str, float | None] = {}
        ruled = [rule.target for rule in sbml.rules if rule.kind != "algebraic"]
        assigned = [item.target for item in sbml.initial_assignments]
        refuse_duplicates(ruled, "rule for")
        refuse_duplicates(assigned, "initial assignment to")
        self._targets = {*ruled, *assigned}

    def read(self) -> Model:
        model = self._as_written()
        refuse_duplicates(self._identifiers, "identifier")
        check_references(model)
        if self._formulas.has_rate_of:
            check_rates_of(model)
        if self._formulas.has_delay:
            model = replace(model, initial_assignments=without_initial_delays(model))
        return replace(model, reactions=with_bounds(self._sbml, model), warnings=self._all_warnings(model))

    def _as_written(self) -> Model:
        sbml = self._sbml
        for name, value in sbml.parameters:
            self._define(name, self._number(value, name))
        laws = [self._law(item) for item in sbml.reactions]
        kinetic = not laws or any(law is not None for law in laws) or bool(self._rules("rate"))
        species = [self._species(item) for item in sbml.species]
        reactions = [self._reaction(item, law, kinetic) for item, law in zip(sbml.reactions, laws)]
        refuse_duplicates([item.id for item in reactions], "reaction identifier")
        compartments = {item.id: self._size(item) for item in sbml.compartments}
        self._identifiers += [item.id for item in species] + [item.id for item in sbml.compartments]
        events = read_events(sbml.events, self._formulas)
        equations = [self._formulas.convert(rule.formula, "an algebraic rule") for rule in self._rules("algebraic")]
        return Model(
            id=sbml.id,
            name=sbml.name,
            species={item.id: item for item in (species if kinetic else mark_boundary(species, reactions, sbml.level))},
            reactions={item.id: item for item in reactions},
            compartments=compartments,
            parameters=self._parameters,
            initial_assignments=self._by_target(sbml.initial_assignments),
            assignment_rules=self._by_target(self._rules("assignment")),
            rate_rules=self._by_target(self._rules("rate")),
            events=tuple(events),
            event_rules=events,
            algebraic_rules=len(equations),
            algebraic_equations=tuple(equations),
            not_constant=sbml.not_constant,
            constraint_based=not kinetic,
            units=read_units(sbml),
        )

    def _all_warnings(self, model: Model) -> tuple[str, ...]:
        warnings = [*self._warnings, *self._formulas.warnings]
        if self._sbml.has_constraints:
            warnings.append("The model's constraints were not checked.")
        if overruled := overruled_species(model):
            warnings.append(
                f"Both a rule and reactions change {some(overruled)}, which SBML forbids. The rule alone was applied."
            )
        computed = {*model.initial_assignments, *model.assignment_rules}
        if not model.constraint_based and (unset := [name for name in self._given_as_nan if name not in computed]):
            warnings.append(f"The file gives NaN (not a number) for {some(unset)}, which counts as no value.")
        return tuple(dict.fromkeys(warnings))

    def _define(self, name: str, value: float | None) -> None:
        self._identifiers.append(name)
        self._parameters[name] = value

    def _number(self, value: float | None, name: str) -> float | None:
        if value is not None and math.isnan(value):
            self._given_as_nan.append(name)
            return None
        return value

    def _rules(self, kind: str) -> list[content.Rule]:
        return [rule for rule in self._sbml.rules if rule.kind == kind]

    def _by_target(self, rules: Iterable[content.Rule]) -> dict[str, Expression]:
        return {rule.target: self._formulas.convert(rule.formula, rule.target) for rule in rules}

    def _size(self, compartment: content.Compartment) -> float | None:
        size = self._number(compartment.size, compartment.id)
        return 1.0 if size is None and compartment.dimensions == 0 else size

    def _species(self, species: content.Species) -> Species:
        amount = self._number(species.amount, species.id)
        return Species(
            id=species.id,
            name=species.name,
            compartment=species.compartment,
            initial=self._number(species.concentration, species.id) if amount is None else amount,
            initial_is_amount=amount is not None,
            symbol_is_amount=species.only_substance_units,
            held=species.held,
            conversion_factor=species.conversion_factor or self._sbml.conversion_factor or None,
        )

    def _law(self, reaction: content.Reaction) -> Expression | None:
        if reaction.law is None or is_placeholder(reaction.law):
            return None
        local = {}
        for identifier, value in reaction.parameters:
            if not identifier:
                raise InputError(f"Reaction {reaction.id} has a local parameter without an identifier.")
            local[identifier] = name = f"{reaction.id}.{identifier}"
            self._define(name, self._number(value, name))
        return self._formulas.convert(reaction.law, reaction.id, local)

    def _reaction(self, reaction: content.Reaction, law: Expression | None, kinetic: bool) -> Reaction:
        return Reaction(
            id=reaction.id,
            name=reaction.name,
            reactants=self._side(reaction.reactants, reaction.id, kinetic),
            products=self._side(reaction.products, reaction.id, kinetic),
            law=law,
            biomass=reaction.biomass,
            fast=kinetic and reaction.fast,
        )

    def _side(self, participants: list[content.Participant], reaction: str, kinetic: bool) -> dict[str, Expression]:
        side: dict[str, Expression] = {}
        for participant in participants:
            coefficient = self._coefficient(participant, reaction, kinetic)
            if (earlier := side.get(participant.species)) is not None:
                numbers = isinstance(earlier, float) and isinstance(coefficient, float)
                coefficient = earlier + coefficient if numbers else ("plus", earlier, coefficient)  # type: ignore[operator]
            side[participant.species] = coefficient
        return side

    def _coefficient(self, participant: content.Participant, reaction: str, kinetic: bool) -> Expression:
        species, given, identifier, formula = participant
        if formula is not None:
            return self._formulas.convert(formula, reaction)
        # Without kinetics or assignments, no formula can name a coefficient or set it.
        name = identifier if kinetic or self._targets else ""
        value = math.nan if given is None else given
        if not math.isfinite(value) and name not in self._targets:
            if given is not None:
                kind = "a NaN" if math.isnan(value) else "an infinite"
                raise InputError(f"Reaction {reaction} has {kind} stoichiometry for {species}.")
            self._warnings.append(f"{reaction} gives no stoichiometry for {species}; 1 was assumed.")
            value = 1.0
        if name:
            self._define(name, value)
        return name or value
