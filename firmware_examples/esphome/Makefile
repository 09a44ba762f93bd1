# Writes components/ again. `make FLAGS=--check` only says whether it is current.
CLUTTERGEN ?= cluttergen
GENERATE = $(CLUTTERGEN) generate --esphome -o components $(FLAGS)
REQUIRE = --require noise_sd --require range

.PHONY: components
components:
	$(GENERATE) --auto --name cluttergen
	$(GENERATE) window.toml $(REQUIRE)
	$(GENERATE) tracker.toml $(REQUIRE) --require accel_sd
