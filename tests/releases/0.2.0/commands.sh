#!/bin/sh
# Uses every flag that release 0.2.0 added. Run it in a copy of this folder.
# With the argument `targets`, it uses the emulators too.
set -eux

cluttergen generate -o flags --name tag --precision float64 --axes 2 --noise-sd 5 3 \
    --range 0 4000 -500 1500 --shared-sd 1 0.5 --weight 0.2 --kind gaussian \
    --clutter-mean 2000 500 --clutter-sd 1000 600 --accel-sd 0.5 0.25 --walk-sd 0.1 0.2 \
    --rate-sd 10 8 --confirm 5 --prior-mean 1500 400 --prior-sd 1000 500 --no-wraps
cluttergen generate tag.toml -o flags --check
cluttergen generate -o lib --library --name vane --n 6 --noise-sd 2 --range -180 180 --wraps \
    --weight 0.2 --stuck-after 9 --core esp32-c3
cluttergen generate tank.toml -o components --esphome --require noise_sd --require range --self-test
test -s components/cluttergen_tank/__init__.py

cluttergen fit log.csv --track --time t --columns degrees --where site=roof --format csv \
    --separator , --wraps --range 0 360 -o wind.toml
grep '^\[motion\]' wind.toml
grep '^wraps = true' wind.toml

cluttergen run fitted_tracker.toml log.csv --column x --time t --where site=roof >rows.csv
head -n 1 rows.csv | grep -x 'index,time,mean,sd,rate,signal,status'
test "$(grep -c ',ok$' rows.csv)" -gt 200
cluttergen run tag.toml log.csv --columns x y --time t --format csv >rows.csv
head -n 1 rows.csv | grep -x 'index,time,mean_1,mean_2,sd_1,sd_2,rate_1,rate_2,signal,status'
cluttergen run sonar.toml bursts.csv --bursts --separator ';' --columns a b c d e f g h >rows.csv
test "$(grep -c ',ok$' rows.csv)" -gt 9

cluttergen compare --axes 2 --n 5 --windows 2 | grep KL

if test "${1:-}" = targets; then
    cluttergen verify components --target cortex-m4f --windows 2 --flags=-Os --flags=-g
fi
