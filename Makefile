PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PACKAGE_FILES := $(sort $(shell find generator templates c_runtime python_ref -type f ! -name '*.pyc'))
PACKAGES := gcc g++ make cmake git zip clang libclang-rt-dev cppcheck frama-c-base \
	gcc-arm-none-eabi libnewlib-arm-none-eabi qemu-system-arm \
	gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf qemu-system-misc \
	gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user \
	gcc-avr avr-libc libsimavr-dev arduino-core-avr arduino-builder \
	gcc-xtensa-lx106 gcc-mingw-w64-x86-64-win32 wine wine64
SUDO := $(if $(filter 0,$(shell id -u)),,sudo)

.PHONY: demo install test test-slow lint prove mutants bench sample zip toolchains esphome clean FORCE

demo: install
	$(BIN)/cluttergen generate --auto --name tank -o build/demo-auto
	$(BIN)/cluttergen verify build/demo-auto --windows 100
	$(BIN)/cluttergen generate docs/lidar.toml -o build/demo
	$(BIN)/cluttergen verify build/demo
	$(BIN)/cluttergen generate docs/altimeter.toml -o build/demo-tracker
	$(BIN)/cluttergen verify build/demo-tracker
	$(BIN)/python docs/demo.py

install: $(VENV)/installed

test: install
	OMP_NUM_THREADS=1 $(BIN)/pytest -n auto --dist worksteal

test-slow: install
	OMP_NUM_THREADS=1 $(BIN)/pytest -n auto --dist worksteal -m slow

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p cluttergen
	$(BIN)/lint-imports --no-cache --no-logo

prove: install
	PYTHONPATH=tests $(BIN)/python -m proof

mutants: install
	OMP_NUM_THREADS=1 PYTHONPATH=tests $(BIN)/python -m mutants $(MUTANTS)

bench: install
	$(BIN)/python benchmarks/page.py

sample: install
	$(BIN)/cluttergen generate --auto --name cluttergen --library -o firmware_examples/cluttergen
	$(MAKE) -C firmware_examples/esphome CLUTTERGEN=$(abspath $(BIN))/cluttergen

# For the Arduino IDE's Sketch > Include Library > Add .ZIP Library.
zip:
	mkdir -p build
	rm -f build/cluttergen.zip
	cd firmware_examples && zip -qr ../build/cluttergen.zip cluttergen

toolchains:
	$(SUDO) apt-get update
	$(SUDO) env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends $(PACKAGES)

# ESPHome pins its packages and needs Python 3.12 or later, so it has an environment of its own.
esphome:
	$(PYTHON) -m venv .venv-esphome
	.venv-esphome/bin/python -m pip install --quiet --no-compile 'esphome~=2026.10.0'

clean:
	rm -rf build $(VENV) .venv-esphome *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# A strict editable install, which mypy can follow, must be repeated when a file comes or goes.
$(VENV)/files: FORCE | $(BIN)/python
	@echo $(PACKAGE_FILES) | cmp -s - $@ || echo $(PACKAGE_FILES) > $@

$(VENV)/installed: pyproject.toml setup.py $(VENV)/files$(if $(wildcard build/__editable__*),, FORCE)
	$(BIN)/python -m pip install --quiet -e '.[dev]' --config-settings editable_mode=strict
	@touch $@
