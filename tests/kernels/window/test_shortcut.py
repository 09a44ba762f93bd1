"""The shortcut is usually taken, and gives what the full search gives."""

import numpy as np
import pytest
from sensors import COMPASS, ECHO, LIDAR, LOAD_CELL

from cluttergen import Estimator, Status
from cluttergen.codegen.rendering import render
from cluttergen.host import library
from cluttergen.reference import simulate
from cluttergen.reference.window import rules

pytestmark = pytest.mark.slow

READINGS = 400_000
DECIDES = "w->is_decisive = "  # where either shortcut records that its bound holds


def build(monkeypatch, spec, old=DECIDES, new=DECIDES):
    """The C with one change. An even n gets scalar lanes, and an odd one this machine's best."""
    files = render(spec)
    assert old in files[f"{spec.name}.c"]
    changed = {name: text.replace(old, new) for name, text in files.items()}
    monkeypatch.setattr(library, "render", lambda _: changed)
    return Estimator(spec, flags=[f"-D{spec.name.upper()}_SCALAR"] * (spec.n % 2 == 0))


def awkward_windows(spec, rng):
    """Two clumps of any size, width and distance, some quantised, among any share of clutter."""
    count, (low, high) = READINGS // spec.n, spec.range
    shape = count, spec.n

    def each(*choices):
        return rng.choice(choices, (count, 1))

    distance = rng.uniform(-1, 1, (count, 1)) * each(3, 5, 10, 100)
    error = rng.normal(0, each(0.1, 0.5, 1, 1, 1.5), shape)
    error += distance * (rng.random(shape) < each(0, 0.05, 0.15, 0.3, 0.5))
    for weight, offset, sd in spec.near:
        echo = rng.normal(offset, sd, shape) / spec.noise_sd + distance * each(0, 0, 0, 0.3)
        error = np.where(rng.random(shape) < weight * each(0, 1, 1, 2), echo, error)
    error += rng.normal(0, 1e-3, shape) - error % each(1e-9, 1e-9, 1, 2.5)
    value = np.clip(rng.normal(spec.prior_mean, 2 * spec.prior_sd, (count, 1)), low, high)
    clutter = rng.uniform(low, high, shape)
    if spec.wraps:  # some second clumps are opposite
        error += (high - low) / 2 / spec.noise_sd * (rng.random(shape) < each(0, 0, 0.45))
    good = spec.model().in_range(value + spec.noise_sd * error)
    return np.where(rng.random(shape) < each(0, 0.3, 0.6), clutter, good)


SPECS = {
    "lidar": LIDAR,
    "vectors": LIDAR.replace(n=19),
    "few": LIDAR.replace(n=6),
    "narrow range": LIDAR.replace(n=21, range=(1800, 2200), prior_sd=100),
    "narrow prior": LIDAR.replace(n=32, prior_sd=15),
    "load cell": LOAD_CELL.replace(prior_sd=1e5),
    "long": LIDAR.replace(n=40),
    "long, narrow": LIDAR.replace(n=101, range=(1800, 2200), prior_sd=30),
    "long, paper": LIDAR.replace(n=64, start="paper"),
    "angle": COMPASS,
    "angle, few sd to a turn": COMPASS.replace(n=15, noise_sd=25, weight=0.02),
    "echo": ECHO,
    "echo below": ECHO.replace(n=21, weight=0.2, near=[(0.2, -40, 4)], prior_sd=100),
}


@pytest.mark.parametrize("spec", SPECS.values(), ids=SPECS)
def test_it_changes_no_answer(spec, monkeypatch):
    """In float64, so that rounding hides nothing."""
    spec = spec.replace(precision="float64")
    windows = awkward_windows(spec, np.random.default_rng(0))
    quick = build(monkeypatch, spec).estimate_batch(windows)
    full = build(monkeypatch, spec, DECIDES, DECIDES + "false && ").estimate_batch(windows)
    assert len(set(full["status"])) >= 3
    assert (quick["status"] == full["status"]).all()
    assert (quick["iterations"] == full["iterations"]).all()
    assert np.max(np.abs(quick["mean"] - full["mean"]) / np.sqrt(full["variance"])) < 1e-9
    assert np.max(np.abs(quick["variance"] / full["variance"] - 1)) < 1e-9


@pytest.mark.parametrize(
    ("n", "changes", "least"),
    [
        (20, {}, 0.84),
        (100, {}, 0.97),
        (100, {"weight": 0.7}, 0.8),
        (1500, {"weight": 0.7}, 0.97),
        (20, {"wraps": True}, 0.84),
        (20, {"weight": 0.1, "near": [(0.2, 50, 7.5)]}, 0.9),
    ],
)
def test_it_is_usually_taken(n, changes, least, monkeypatch):
    spec = LIDAR.replace(n=n, **changes)
    windows = simulate(spec.model(), n, READINGS // n, np.random.default_rng(0))[1]
    marked = build(monkeypatch, spec, "proven ? LIDAR_OK", "proven ? LIDAR_STUCK")
    assert np.mean(marked.estimate_batch(windows)["status"] == Status.STUCK) >= least


@pytest.mark.parametrize("max_gain", [1.1, 1.5, 2, 3, 4, 4.5, 5, 5.5, 6, 6.7, 8, 12, 20])
def test_no_member_without_full_support_outscores_a_central_one(max_gain):
    """The inequality of DESIGN.md, for every extent of a group that the C accepts."""
    full = np.sqrt(2 * (max_gain - 1))
    scatter = min(rules.MAX_SCATTER, rules.SCATTER_PER_GAIN * max_gain)
    border = rules.RIVAL_DISTANCE - rules.MAX_DRIFT
    for extent in np.linspace(0.02, min(border, full - rules.CENTRAL_MARGIN), 100):
        central = min(rules.CENTRAL, full - extent - rules.CENTRAL_MARGIN)
        d = np.linspace(full - extent, extent, 100)
        a = np.linspace(0.01, extent, 100)[:, None]
        per_scatter = np.maximum(((a + d) ** 2 - 2 * max_gain) / a**2, 0).max(0)
        regained = min(scatter, extent**2) * per_scatter
        lost = (d - rules.MAX_DRIFT) ** 2 - (central + rules.MAX_DRIFT) ** 2
        assert full >= 2 * extent or (lost > regained).all()


@pytest.mark.parametrize("flag", ["-DLIDAR_SCALAR", "-DLIDAR_INTEGER"])
@pytest.mark.parametrize("n", [2, 20])
def test_the_fast_paths_stay_well_within_verify_s_bound(n, flag):
    spec = LIDAR.replace(n=n, weight=0.2)
    windows = awkward_windows(spec, np.random.default_rng(1))[:20_000]
    fast, small = (
        Estimator(spec, flags=[flag, level]).estimate_batch(windows) for level in ("-O2", "-Os")
    )
    alike = (fast["iterations"] == small["iterations"]) & (fast["status"] == small["status"])
    error = np.abs(fast["variance"] / small["variance"] - 1)[alike]
    assert alike.mean() > 0.999 and 0 < np.quantile(error, 0.999) < 3e-4
