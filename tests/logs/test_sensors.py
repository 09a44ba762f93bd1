"""Several sensors in one log are found from the data, and one sensor is never taken for several."""

import numpy as np
import pytest

from cluttergen import CluttergenError


def noisy(levels, seed=0, outliers=0.0):
    rng = np.random.default_rng(seed)
    x = np.asarray(levels) + rng.normal(0, 3, len(levels))
    return np.where(rng.random(len(x)) < outliers, rng.uniform(0, 4000, len(x)), x).round()


def text(line, labels, readings, times=None):
    header, _, line = line.rpartition("\n")
    rows = zip(labels, readings, range(len(labels)) if times is None else times, strict=True)
    lines = [line.format(s=s, x=int(x), t=t, c=f"10:{t // 60:02}:{t % 60:02}") for s, x, t in rows]
    return "\n".join([header, *lines, ""]).lstrip()


ROWS = np.arange(120)
ORDERS = {  # the sensor of each row, and its time
    "turns": (ROWS % 2, ROWS // 2),
    "turns of four": (ROWS % 4, ROWS),
    "any order": (np.random.default_rng(1).integers(0, 2, 120), ROWS),
    "one is slow": ((ROWS % 8 == 0) * 1, ROWS),
    "blocks": (ROWS // 60, ROWS % 60),
}
LINES = {  # and what picks the first sensor
    "t,ch,mm\n{t},{s},{x}": "ch=0",
    "Zeit;Ort;mm\n{c};Keller {s};{x}": "Ort=Keller 0",
    "t\tmm\tpin\n{t}\t{x}\tA{s}": "pin=A0",
    '{{"t": {t}, "src": "n{s}", "mm": {x}}}': "src=n0",
    '{c} MQT: tele/tank{s}/SENSOR = {{"SR04":{{"mm":{x}}}}}': "topic=tele/tank0/SENSOR",
    '{c} node{s} {{"mm": {x}}}': "words=node0",
    "{c} -> adc={s} mm={x}": "adc=0",
    "[{c}.000,000] <inf> tof{s}: gain=2 mm={x}": "words=inf tof0 gain mm",
    "I ({t}) app: [left{s}] gain: 2, mm: {x}": "words=app left0 gain mm",
    "{c} Sensor {s}: gain=2 mm={x}": "words=Sensor 0 gain mm",
    "depth,site=w{s} mm={x} 17726184{t:02}": "site=w0",
}


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("line", LINES)
def test_sensors_are_refused_until_one_is_chosen(read, line, order):
    labels, times = ORDERS[order]
    x = noisy(1200 + 300 * labels, outliers=0.1)
    content = text(line, labels, x, times)
    with pytest.raises(CluttergenError, match=f"--where {LINES[line].partition('=')[0]}=VALUE"):
        read(content, "mm")
    assert read(content, "mm", where=LINES[line]).readings.tolist() == x[labels == 0].tolist()


def test_sensors_that_move_together(read):
    content = text("t,k,mm\n{t},{s},{x}", ROWS % 2, noisy(10 * ROWS + 200 * (ROWS % 2)))
    with pytest.raises(CluttergenError, match="several sensors"):
        read(content, "mm")
    assert len(read(content, "mm", where="k=*").notes) == 1


@pytest.mark.parametrize(
    ("count", "x"), [(2, 20 + 5 * (np.arange(40) % 2)), (8, noisy(900 * (np.arange(160) % 8 == 3)))]
)
def test_turns_that_hardly_show(read, count, x):
    with pytest.raises(CluttergenError, match="several sensors"):
        read(text("k,mm\n{s},{x}", np.arange(len(x)) % count, x), "mm")


def test_names_that_share_their_times_and_their_level_get_a_warning(read):
    content = text("t,k,mm\n{t},n{s},{x}", ROWS % 2, noisy([1200] * 120), ROWS // 2)
    assert "several sensors" in read(content, "mm").notes[1]


def test_blocks_are_refused_unless_one_follows_the_other_in_time(read):
    labels, x = np.repeat(["tank", "well"], 60), noisy(1200 + 700 * (ROWS // 60))
    with pytest.raises(CluttergenError, match="several sensors"):
        read(text("place,mm\n{s},{x}", labels, x))
    assert "several sensors" in read(text("t,place,mm\n{t},{s},{x}", labels, x)).notes[1]


def test_turns_without_a_label_get_a_warning(read):
    assert "take turns" in read(text("{x}", ROWS, noisy(1200 + 300 * (ROWS % 3)))).notes[1]
    coded = np.where(ROWS % 3, noisy([1200] * 120), 8190)
    assert len(read(text("{x}", ROWS, coded)).notes) == 1


def one_sensor(size, seed):
    """Headings, labels and readings."""
    rng, i = np.random.default_rng(seed), np.arange(size)
    steady, drifting = noisy([1200] * size, seed, 0.3), noisy(1200 + 5 * i, seed, 0.1)
    clean, bad, on = noisy([1200] * size, seed), rng.random(size) < 0.25, i // 10 % 2
    for x in steady, drifting, clean // 8:
        yield from (("n", i % count, x) for count in (2, 4, 16))
        yield "bat", rng.integers(97, 100, size), x
        yield "who", np.where(i < size / 2, "ann", "bob"), x
    yield "n", i % 4, clean + 500 * on
    yield "pct", drifting // 40, drifting
    yield "code", bad * 4, np.where(bad, 8190, clean)
    yield "k", bad * 1, np.where(bad, rng.uniform(0, 4000, size), clean)
    yield "quality", bad * 1, clean + 500 * bad
    yield "link", np.where(bad, "NLOS", "LOS"), clean + 500 * bad
    yield "heater", on, clean + 500 * on
    yield "pump", np.where(on, "ON", "OFF"), clean + 500 * on
    yield "state", np.where(on, "filling", "draining"), clean + 500 * on


@pytest.mark.parametrize("size", [16, 40, 300])
def test_state_counter_or_quality_is_no_sensor(read, size):
    for seed in range(3):
        for name, labels, x in one_sensor(size, seed):
            log = read(text(f"t,{name},mm\n{{t}},{{s}},{{x}}", labels, x), "mm")
            assert len(log.notes) == 1, (name, seed)


def test_reboot_is_no_second_sensor(read):
    x = noisy(1200 + 700 * (ROWS // 60))
    log = read(text("ms,boot,mm\n{t},{s},{x}", ROWS // 60, x, ROWS % 60), "mm", time="ms")
    assert "reboot" in log.notes[1]
