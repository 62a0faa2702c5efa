#!/bin/sh
# From the E. coli core model that cobra ships to the enzymes that control its growth. It writes cell.xml and cell.html.
# The concentrations are round figures for illustration: put your own measurements in their place.
set -e
table="$(dirname "$0")/textbook.concentrations.csv"
steadystate parameterize example:textbook --concentrations "$table" -o cell.xml --report cell.html
steadystate control cell.xml --of R_Biomass_Ecoli_core --format table
# Most constants were drawn at random. Which of those coefficients hold for other draws, and what does half the PFK do?
steadystate ensemble example:textbook --concentrations "$table" --seeds 0:8 --set level_R_PFK=0.5 --format table
