#!/bin/sh
# Solve a model with rate constants and initial concentrations from tables.
here=$(dirname "$0")
steadystate solve example:adenylate --format table \
    --rate-constants "$here/adenylate.rates.csv" --initial "$here/adenylate.initial.csv"
