"""Any rate law, compiled once by CasADi as a function of state and parameters."""
