"""The mix of cases for a spec."""

import itertools

from numpy.random import RandomState

from cluttergen.kernels.kernel import Case
from cluttergen.kernels.other_models import pick
from cluttergen.kernels.window.sensor import sensor_of
from cluttergen.kernels.window.verifying import drawing, refusals, thresholds
from cluttergen.kernels.window.verifying.calls import MAX_BATCH
from cluttergen.kernels.window.verifying.estimates import Estimates
from cluttergen.kernels.window.verifying.judging import Window
from cluttergen.kernels.window.verifying.streams import stream_cases
from cluttergen.reference import Status
from cluttergen.spec import Spec

_FROM_WINDOWS = (Status.OK, Status.NOT_CONVERGED, Status.AMBIGUOUS, Status.NO_SIGNAL, Status.MISFIT)


def statuses(spec: Spec) -> frozenset[Status]:
    """Those that the spec's C can give."""
    left_out = {
        Status.AMBIGUOUS: spec.n < 2,
        Status.MISFIT: spec.n < 2,
        Status.STUCK: not spec.stuck_after,
    }
    return frozenset(status for status in Status if not left_out.get(status))


def _windows(rng: RandomState, generated: Spec, count: int) -> list[Window]:
    """Runs of windows that share a model. The first is a full batch."""
    windows = [drawing.draw_window(rng, generated) for _ in range(min(count, MAX_BATCH))]
    while len(windows) < count:
        spec = drawing.run_time_spec(rng, generated) if rng.rand() < 0.6 else generated
        if rng.rand() < 0.5:
            windows += thresholds.pair(rng, spec)
        else:
            size = pick(rng, [1, 1, 1, 2, 2, 3, rng.randint(7, MAX_BATCH + 1)])
            windows += [drawing.draw_window(rng, spec) for _ in range(size)]
    return windows[:count]


def cases(rng: RandomState, spec: Spec, count: int) -> list[Case]:
    """`count` windows, as many with a core, any status that they lack, and other calls."""
    windows = _windows(rng, spec, count)
    found: list[Case] = []
    for _, group in itertools.groupby(windows, lambda window: window.spec):
        run = list(group)
        found += [Estimates(spec, run[k : k + MAX_BATCH]) for k in range(0, len(run), MAX_BATCH)]
    for _ in range(count // 5):
        varied = drawing.hasty_spec(rng, spec)
        found.append(Estimates(spec, [drawing.draw_core(rng, varied) for _ in range(5)], False))
    lacking = statuses(spec) - {window.expected.status for window in windows}
    for status in (each for each in _FROM_WINDOWS if each in lacking):
        if extra := thresholds.with_status(rng, spec, status):
            found.append(Estimates(spec, extra, counted=False))
    return [*found, *stream_cases(rng, spec), *refusals.cases(spec)]


def weakness(spec: Spec) -> str | None:
    """See Kernel.weakness."""
    models = sensor_of(spec).models
    outside = max(max(m.low - m.prior_mean, m.prior_mean - m.high) / m.prior_sd for m in models)
    if outside > 10:
        return (
            f"the prior's mean is {outside:.3g} of its sd outside sensor.range, so its pull swamps "
            "the readings; put the prior where the value can be"
        )
    if spec.start == "paper":
        return 'the paper\'s start often passes a saddle between modes; start = "mode" does not'
    return None
