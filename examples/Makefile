# One result for each model: make -j2
# A failed solve writes nothing, so make tries that model again next time.
MODELS ?= ../models
RESULTS ?= results

all: $(patsubst $(MODELS)/%.xml,$(RESULTS)/%.csv,$(wildcard $(MODELS)/*.xml))

$(RESULTS)/%.csv: $(MODELS)/%.xml | $(RESULTS)
	steadystate solve $< -o $@ --quiet

$(RESULTS):
	mkdir -p $@

.PHONY: all
