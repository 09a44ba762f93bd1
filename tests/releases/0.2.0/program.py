"""Uses the public names, arguments and result fields that release 0.2.0 added.

Run it in a copy of this folder. With the argument `targets`, it uses the emulators too.
"""

import io
import math
import sys
import tomllib
from pathlib import Path

import numpy as np

import cluttergen
from cluttergen import Estimator, Spec, Status, Tracker, load_spec, reference

TANK, TAG, SONAR = map(load_spec, ["tank.toml", "tag.toml", "sonar.toml"])
TIME, X, Y = np.loadtxt("log.csv", delimiter=",", skiprows=1, usecols=(0, 2, 3)).T


def near(a, b, by):
    return np.allclose(a, b, rtol=0, atol=by)


def holds(written, document):
    """Whether every key of a document is written again, with its value."""
    if isinstance(document, dict):
        return all(holds(written[key], value) for key, value in document.items())
    return written == document


def specs():
    fields = {
        "name": "tank",
        "noise_sd": 5,
        "range": (0, 4000),
        "error_codes": (1234,),
        "shared_sd": 1,
        "stuck_after": 20,
        "weight": 0.1,
        "near": ((0.1, 200, 20),),
        "accel_sd": 0.5,
        "walk_sd": 0.25,
        "rate_sd": 10,
        "confirm": 4,
        "prior_mean": 1500,
        "prior_sd": 1000,
        "core": "cortex-m4f",
    }
    assert {name: getattr(TANK, name) for name in fields} == fields
    assert TANK == Spec(**fields) == load_spec(**fields)
    assert TANK.replace(near=[{"weight": 0.1, "offset": 200, "sd": 20}]) == TANK
    assert (TANK.near[0].weight, TANK.near[0].offset, TANK.near[0].sd) == (0.1, 200, 20)
    assert (TAG.axes, TAG.noise_sd, TAG.range) == (2, (5, 3), ((0, 4000), (-500, 1500)))
    assert [axis.noise_sd for axis in TAG.per_axis] == [5, 3]
    assert load_spec("rotor.toml").wraps and load_spec("rotor.toml").confirm == 5
    for name in ("tank", "tag", "rotor", "sonar", "mag"):
        assert load_spec(f"generated_{name}.toml") == load_spec(f"{name}.toml")
    for path in [*Path().glob("fitted_*.toml"), *Path().glob("generated_*.toml")]:
        again = tomllib.loads(load_spec(path).to_toml())
        assert holds(again, tomllib.loads(path.read_text())), path
        assert Spec.from_dict(again) == load_spec(path)
        assert cluttergen.generate(path, path.stem)


def trackers():
    assert (Status.MISFIT, Status.STUCK, Status.STUCK.label) == (6, 7, "stuck")
    tracker = Tracker(spec=TANK, flags=["-Os"])
    rows = tracker.update_batch(readings=1000 + 2 * np.arange(60), dt=0.5, densities=None)
    assert rows.dtype.names[:6] == ("mean", "variance", "rate", "rate_variance", "signal", "status")
    e = tracker.update(reading=1120, dt=0.5, density=None)
    assert tuple(e)[:6] == (e.mean, e.variance, e.rate, e.rate_variance, e.signal, e.status)
    assert e.status is Status.OK and near(e.mean, 1120, 1) and near(e.rate, 4, 0.2)
    assert near(e.sd**2, e.variance, 1e-3) and near(tracker.predict(dt=1).mean, 1124, 1)
    assert tracker.update(math.nan).signal == 0
    tracker.reset()
    assert tracker.predict(0).status is Status.NO_DATA
    tracker.retune(spec=TANK.replace(noise_sd=6))
    assert tracker.spec.noise_sd == 6

    tag = Tracker(TAG)
    rows = tag.update_batch([[1000 + 2 * i, 300 - i] for i in range(60)], np.ones(60))
    e = tag.update([1120, 240])
    assert rows["covariance"].shape == (60, 2, 2) and e.covariance.shape == (2, 2)
    assert near(e.mean, [1120, 240], 1) and near(e.rate, [2, -1], 0.1) and e.sd.shape == (2,)

    rotor = Tracker(load_spec("rotor.toml"))
    rotor.update_batch([3, 359] * 20, 1, [1 / 360] * 40)
    assert near(rotor.update(1, 1, 1 / 360).mean, 1, 1)


def windows():
    x = [[99, 201, -302], [101, 199, -298], [900, 200, -300], [102, 202, -301], [98, 198, -299]]
    mag = Estimator(load_spec("mag.toml"))
    e = mag.estimate(x)
    assert e.status is Status.OK and near(e.mean, [100, 200, -300], 0.1)
    assert near(e.sd, [2.5, 1.5, 4], 0.05) and e.covariance.shape == (3, 3)
    assert mag.estimate_batch([x] * 2)["mean"].shape == (2, 3) and mag.explain(x).signal[2] < 0.01
    echoing = [199, 241, 201, 230, 200, 252, 200, 238]
    assert near(reference.estimate(SONAR.model(), echoing, SONAR.solver()).mean, 200, 0.5)
    stream = reference.Stream(SONAR.model(), SONAR.n, SONAR.solver())
    for reading in echoing:
        stream.push(reading)
    assert near(stream.estimate().mean, 200, 0.5)


def generating():
    written = cluttergen.generate(TANK, "components", esphome=True, require=["noise_sd"])
    assert Path("components/cluttergen_tank/__init__.py") in written
    cluttergen.generate(TANK, "c")
    found = cluttergen.verify("c", windows=3)
    assert found.passed and isinstance(found.not_built, dict) and isinstance(found.weak, str | None)
    assert all(isinstance(build.not_reached, tuple) for build in found.builds)
    if "targets" in sys.argv:
        report = cluttergen.report("c", target=["cortex-m4f"])
        (row,) = report.targets
        assert report.failed == () and row.state > 0 and row.not_counted is None


def logs():
    options = {"where": {"site": "roof"}, "format": "csv", "separator": ",", "bursts": False}
    ranges = [(0, 4000), (-500, 1500)]
    fitted = cluttergen.fit(
        "log.csv", columns=["x", "y"], time="t", track=True, range=ranges, wraps=False, **options
    )
    assert fitted.spec.axes == 2 and near(fitted.spec.noise_sd, [5, 3], 2)
    result = cluttergen.run("fitted_axes.toml", "log.csv", columns=["x", "y"], time="t", **options)
    assert result.mean.shape == result.rate.shape == (240, 2)
    assert result.covariance.shape == (240, 2, 2) and near(result.mean[-1], [1408, 639], 15)

    result = cluttergen.run("fitted_tracker.toml", X, time=TIME)
    ok = result.status == Status.OK
    assert (result.index == np.arange(240)).all() and (result.time == TIME).all()
    assert ok.mean() > 0.8 and near(result.mean[ok], 1500 + 300 * np.sin(TIME[ok] / 40), 25)
    assert (result.sd > 0).all() and np.median(result.signal) > 0.9
    text = io.StringIO()
    result.write_csv(text, header=False)
    assert text.getvalue().startswith("0,0,")

    assert near(cluttergen.run("fitted_near.toml", "log.csv", column="echoing").mean, 200, 3)
    wind = cluttergen.run("fitted_angle.toml", "log.csv", column="degrees").mean
    assert near((wind + 180) % 360, 180, 3)
    assert cluttergen.run(SONAR, "bursts.csv", bursts=True, separator=";").mean.shape == (12,)
    options = {"columns": ["x", "y"], "where": "site=roof", "separator": ",", "axes": 2}
    spec = load_spec(axes=2, noise_sd=[20, 5], range=ranges, weight=0.1)
    assert "KL" in cluttergen.compare(spec, "log.csv", n=5, windows=2, **options).table()


for part in (specs, trackers, windows, generating, logs):
    part()
