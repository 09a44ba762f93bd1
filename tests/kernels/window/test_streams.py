import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sensors import LIDAR, Native, numbers
from support import need, run

from cluttergen import Status, generate, reference

N = LIDAR.n
MISSING = float(np.finfo(np.float32).max)


@pytest.fixture(scope="module")
def c():
    return Native(LIDAR)


class Stream:
    def __init__(self, c):
        self.c, self.model, self.state = c, c.model(), c.new("stream")
        c.ffi.buffer(self.state)[:] = b"\x44" * c.ffi.sizeof(self.state[0])  # readings of 785
        c.stream_init(self.state, self.model)

    def push(self, *readings):
        for reading in readings:
            self.c.stream_push(self.state, reading)
        result = self.c.new("result")
        assert self.c.stream_estimate(self.state, result) == result.status
        return result


def test_it_is_usable_before_it_is_full(c):
    stream = Stream(c)
    assert stream.push().status == Status.NO_DATA
    assert stream.push(1000).mean == pytest.approx(1000, abs=0.01)
    result = stream.push(1002, 998)
    assert result.status == Status.OK and result.inliers == pytest.approx(3, abs=0.01)


def test_a_bad_first_reading_does_not_lock_it(c):
    result = Stream(c).push(3999, 500, 503, 498, 501)
    assert result.status == Status.OK and result.mean == pytest.approx(500.5, abs=0.1)


def test_it_follows_a_step_within_a_window_and_never_settles_in_between(c):
    stream, rng = Stream(c), np.random.default_rng(0)
    stream.push(*rng.normal(1000, 5, 3 * N))
    results = [stream.push(reading) for reading in rng.normal(2500, 5, N)]
    assert all(min(abs(r.mean - 1000), abs(r.mean - 2500)) < 6 for r in results)
    assert all(r.status == Status.OK and abs(r.mean - 2500) < 6 for r in results[2 * N // 3 :])
    assert results[N // 2 - 1].status == Status.AMBIGUOUS


@pytest.mark.parametrize("dead", [MISSING, np.nan, -1])
def test_it_says_no_data_within_a_window_of_the_sensor_dying(c, dead):
    stream = Stream(c)
    stream.push(*[1000] * 33)
    assert stream.push(*[dead] * (N - 1)).status != Status.NO_DATA
    assert stream.push(dead).status == Status.NO_DATA


def test_reset_forgets_the_readings_and_keeps_the_model(c):
    stream = Stream(c)
    stream.push(*[1000] * 7)
    stream.model.prior_mean = 123
    c.stream_reset(stream.state)
    assert numbers(stream.push()) == (123, 4e6, 0, 0, Status.NO_DATA)


def test_adc_counts_go_in(c):
    stream = Stream(c)
    for count in (2047, 2049, -(2**31), 2048, 2**31 - 1, 2048):
        c.stream_push_count(stream.state, count)
    assert stream.push().mean == pytest.approx(2048, abs=0.01)


@given(st.lists(st.integers(990, 1010) | st.just(MISSING), max_size=3 * N))
def test_it_is_the_estimate_of_the_last_n_readings(c, readings):
    expected = c.solve(c.model(), ([MISSING] * N + readings)[-N:])
    found = Stream(c).push(*readings)
    assert found.status == expected.status
    assert (found.mean, found.variance) == pytest.approx((expected.mean, expected.variance), 1e-4)


def test_null_and_zeroed_streams_are_refused(c):
    null, result = c.ffi.NULL, c.new("result")
    c.stream_init(null, c.model())
    c.stream_push(null, 1)
    c.stream_reset(null)
    assert c.stream_estimate(null, result) == Status.BAD_ARGUMENT
    assert c.stream_estimate(c.new("stream"), result) == Status.BAD_ARGUMENT
    stream = Stream(c)
    assert c.stream_estimate(stream.state, null) == Status.BAD_ARGUMENT


@pytest.fixture(scope="module")
def watchful():
    return Native(LIDAR.replace(stuck_after=30))


def test_a_frozen_sensor_is_stuck_only_where_the_spec_asks(c, watchful):
    assert Stream(c).push(*[1000] * 100).status == Status.OK
    stream = Stream(watchful)
    assert stream.push(1001, *[1000] * 29).status == Status.OK
    result = stream.push(1000)
    assert result.status == Status.STUCK and result.mean == pytest.approx(1000, abs=0.01)
    assert stream.push(*[1000] * 70_000).status == Status.STUCK
    stream.model.stuck_after = 0
    assert stream.push().status == Status.OK


def test_missing_readings_neither_count_nor_end_a_run(watchful):
    stream = Stream(watchful)
    assert stream.push(*[1000, np.nan, -1] * 29).status == Status.OK
    assert stream.push(1000).status == Status.STUCK
    assert stream.push(*[MISSING] * 40).status == Status.NO_DATA


def test_the_frozen_value_is_not_believed_when_the_sensor_moves_again(watchful):
    stream = Stream(watchful)
    stream.push(*[1000] * 40)
    assert stream.push(2500).status == Status.NO_SIGNAL
    result = stream.push(2503, 2497)
    assert result.status == Status.OK and result.mean == pytest.approx(2500, abs=0.1)


@given(st.lists(st.sampled_from([1000, 1000, 1000, 1004, MISSING]), max_size=2 * N))
def test_stuck_follows_the_reference(watchful, readings):
    spec, stream = LIDAR.replace(stuck_after=3), Stream(watchful)
    stream.model.stuck_after = 3
    expected = reference.Stream(spec.model(), N, spec.solver())
    for reading in readings:
        expected.push(reading)
    found, wanted = stream.push(*readings), expected.estimate()
    assert (found.status, found.inliers) == pytest.approx((wanted.status, wanted.inliers), abs=0.01)


SLEEPER = """
#include <stdio.h>
#include <stdlib.h>
#include "lidar.h"

/* Wakes from the file if there is one, pushes its arguments, prints a result, and sleeps. */
int main(int argc, char **argv)
{
    static lidar_model models[64];
    lidar_model *model = &models[argc]; /* elsewhere at each wake, as after an update */
    lidar_stream stream;
    lidar_result r;
    FILE *file = fopen("saved", "rb");
    *model = lidar_default_model;
    if (file && fread(&stream, sizeof stream, 1, file)) lidar_stream_resume(&stream, model);
    else lidar_stream_init(&stream, model);
    for (int i = 1; i < argc; i++) {
        const float x[2] = {(float)atof(argv[i]), 700.0f};
        lidar_stream_push(&stream, READING);
    }
    lidar_stream_estimate(&stream, &r);
    printf("%s %a %.0f", lidar_status_name(r.status), *(float *)&r, r.inliers);
    file = file ? freopen("saved", "wb", file) : fopen("saved", "wb");
    return fwrite(&stream, sizeof stream, 1, file) != 1 || fclose(file);
}
"""


@pytest.mark.parametrize("axes", [1, 2])
def test_it_goes_on_in_another_process(axes, tmp_path):
    need("gcc")
    generate(LIDAR.replace(axes=axes, stuck_after=6), tmp_path)
    (tmp_path / "main.c").write_text(SLEEPER.replace("READING", "x" if axes > 1 else "x[0]"))
    checks = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    run("gcc", *checks, "main.c", "lidar.c", "-o", "sleeper", cwd=tmp_path)
    saved = tmp_path / "saved"

    def wake(readings):
        return run(tmp_path / "sleeper", *map(str, readings), cwd=tmp_path).stdout

    readings = [*range(990, 1013), 3000, *[1001] * 6]
    unbroken = wake(readings)
    size = len(saved.read_bytes())
    saved.unlink()
    *_, woken = (wake(part) for part in np.split(readings, [0, 1, N, 27]))
    assert woken == unbroken and woken.startswith("stuck")

    for junk in (bytes(size), b"\xff" * size, b"\x44" * size, np.random.default_rng(0).bytes(size)):
        saved.write_bytes(junk)
        assert wake([]).startswith("no_data")
        saved.write_bytes(junk)
        status, _, inliers = wake([500, 502, 498]).split()
        assert (status, inliers) == ("ok", "3")
