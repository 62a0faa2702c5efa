"""`parameterize`: a kinetic model that is anchored to the fluxes of a constraint-based one, and to measurements."""
