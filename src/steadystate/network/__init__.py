"""The plain model and its structure: stoichiometry, conservation laws and the choice of subnetwork."""
