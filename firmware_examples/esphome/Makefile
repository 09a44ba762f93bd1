# Writes components/ again. `make FLAGS=--check` only says whether it is current.
CLUTTERGEN ?= cluttergen
GENERATE = $(CLUTTERGEN) generate --esphome -o components --require noise_sd --require range $(FLAGS)

.PHONY: components
components:
	$(GENERATE) window.toml
	$(GENERATE) tracker.toml --require accel_sd
