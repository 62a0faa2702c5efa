"""Everyday SBML, read straight from its XML in a fraction of the time that libsbml takes to be imported and to read.

Only what is beyond doubt is read here. Anything else, whether rare or faulty, leaves the whole document to libsbml, so
no fault is judged here, and both ways give the same content.
"""
