#include <pybind11/pybind11.h>

PYBIND11_MODULE(_small, module) { module.attr("DIGEST") = DIGEST; }
