"""Deciding whether what the C said about a window is what the reference says."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from cluttergen.kernels.kernel import Finding
from cluttergen.kernels.window.sensor import sensor_of
from cluttergen.kernels.window.verifying import close_calls
from cluttergen.kernels.window.verifying.calls import shown
from cluttergen.reference import Status
from cluttergen.reference.choices import EXACT, Choices
from cluttergen.reference.model import Array, shortest
from cluttergen.reference.vector.estimator import VectorEstimate as Estimate
from cluttergen.spec import Spec
from cluttergen.spec.precision import PRECISIONS

_STRANDED = 6.0  # noise sd


class Window:
    """Readings as the C holds them, a row for each, their model, and the reference's answer."""

    def __init__(
        self, spec: Spec, readings: Array, densities: Array | None = None, stuck: bool = False
    ) -> None:
        self.spec, self.sensor, self._stuck = spec, sensor_of(spec), stuck
        self._precision = PRECISIONS[spec.precision]
        self._rounding = close_calls.ROUNDING[spec.precision]
        self.readings = self._rounded(readings).reshape(spec.n, spec.axes)
        self.densities = None if densities is None else self._rounded(densities)
        self._matches: dict[bytes, tuple[str | None, Estimate] | None] = {}

    @cached_property
    def expected(self) -> Estimate:
        return self._replay(EXACT)

    def judge(self, function: str, numbers: Array, finding: Finding) -> None:
        """Add to `finding` how a result, given as the numbers of its struct, compares."""
        if numbers[-1] not in list(Status) or not np.isfinite(numbers).all():
            finding.fault = f"{function} gave {numbers.tolist()}, which is no result"
            return
        got, key = self.sensor.result(numbers), numbers.tobytes()
        if (self.sensor.models[0].in_range(got.mean) != got.mean).any():
            finding.fault = f"{function} gave the angle {shown(got.mean)}, outside the range"
            return
        if key not in self._matches:
            self._matches[key] = self._match(got)
        close_call, nearest = (match := self._matches[key]) or (None, self.expected)
        mean_error, variance_error, _ = self._errors(got, nearest)
        finding.mean_error = max(mean_error, finding.mean_error)
        finding.variance_error = max(variance_error, finding.variance_error)
        if match is None:
            finding.fault = f"{function} gave {_show(got)}\nreference gives {_show(nearest)}"
        else:
            finding.statuses.add(got.status)
            finding.close_calls.update(filter(None, [close_call]))

    def judge_explanation(self, q: Estimate, got: Array, finding: Finding) -> None:
        """The same for each reading's probability and then the ELBO, under the C's own q."""

        def explain(widening: float) -> Array:
            wider = replace(q, covariance=q.covariance * widening)
            return np.append(*self.sensor.explain(self.readings, self.densities, wider))

        expected = explain(1)
        bound = np.full(len(got), self._precision.bound)
        bound[-1] *= max(abs(expected[-1]), self.spec.n)
        error = np.abs(got - expected)
        if (error <= bound).all():
            return
        # Where q is far wider than the noise, the last digits of its sd move the nodes.
        reach = np.max([abs(explain(1 + by * self._rounding) - expected) for by in (-1, 1)], 0)
        if (error <= np.maximum(bound, reach)).all():
            finding.close_calls.add(close_calls.NAMES["unstable"])
        else:
            k = int(np.argmax(error / bound))
            what = "an ELBO" if k == len(got) - 1 else f"reading {k} a probability"
            finding.fault = (
                f"explain gave {what} of {got[k]:.12g}; the reference gives {expected[k]:.12g}"
            )

    def _rounded(self, values: Array) -> Array:
        with np.errstate(over="ignore"):
            return values.astype(self._precision.dtype).astype(np.float64)

    def _replay(self, choices: Choices) -> Estimate:
        return self.sensor.estimate(self.readings, self.densities, choices, self._stuck)

    def _errors(self, got: Estimate, expected: Estimate) -> tuple[float, float, float]:
        """Of the mean, the covariance and the inliers. Of several axes, the worst counts."""
        last_place = np.spacing(np.abs(expected.mean).astype(self._precision.dtype))
        off, sd = abs(shortest(got.mean - expected.mean, self.sensor.turn)), expected.sd
        return (
            float((np.maximum(off - last_place, 0) / sd).max()),
            float((abs(got.covariance - expected.covariance) / np.outer(sd, sd)).max()),
            abs(got.inliers - expected.inliers) / (1 + expected.inliers),
        )

    def _is_near(self, got: Estimate, expected: Estimate) -> bool:
        within_bounds = max(self._errors(got, expected)) <= self._precision.bound
        return within_bounds and got.status == expected.status

    def _agrees(self, got: Estimate, expected: Estimate) -> bool:
        return got.iterations == expected.iterations and self._is_near(got, expected)

    def _with_rounded_distances(self, count: int) -> list[Estimate]:
        """Answers with an error in each reading's distance, which a flat posterior magnifies."""
        rng, sd = np.random.RandomState(count), self.sensor.noise_sd
        # The C's errors can all have one sign, where random ones partly cancel: hence the 4.
        errors = 4 * self._rounding * sd * rng.uniform(-1, 1, (count // 2, *self.readings.shape))
        usable = self.sensor.is_usable
        moved = (self.readings + error for error in errors)
        kept = (np.where(usable(x) & usable(self.readings), x.T, self.readings.T).T for x in moved)
        return [self.sensor.estimate(x, self.densities, EXACT, self._stuck) for x in kept]

    def _among_unstable(self, got: Estimate) -> bool:
        """Whether rounding alone moves the reference out of bounds, and as far as `got` is."""
        answers = [self.expected]
        for count in (24, 200):
            answers += close_calls.perturbed(self._replay, self._rounding, count)
            answers += self._with_rounded_distances(count)
            if all(self._agrees(answer, self.expected) for answer in answers):
                return False
            reach = np.max([self._errors(answer, self.expected) for answer in answers], axis=0)
            near = (self._errors(got, self.expected) <= reach + self._precision.bound).all()
            if near and got.status in {answer.status for answer in answers}:
                return True
        return False

    def _is_near_stranded(self, got: Estimate) -> bool:
        """Whether both reject a guess that the prior holds far from every reading, and about agree.

        A reading that is in doubt so far out multiplies its probability's error by its distance to
        the fourth power, and a loop that does not settle there may be anywhere in its cycle.
        """
        away = shortest(self.readings - self.expected.mean, self.sensor.turn) / self.sensor.noise_sd
        gaps = np.linalg.norm(away, axis=1)
        error = max(self._errors(got, self.expected))
        return (
            got.status == self.expected.status
            and got.status not in (Status.OK, Status.NO_DATA)
            and not (gaps < _STRANDED).any()
            and (got.status == Status.NOT_CONVERGED or error <= 100 * self._precision.bound)
        )

    def _moves_far(self) -> bool:
        """Whether a move is so long that its rounding alone takes an iteration to undo."""
        path = np.reshape([q.mean for q in self.expected.trace], (-1, self.spec.axes))
        longest = np.abs(np.diff(path, axis=0)).max(axis=0, initial=0)
        lost = longest * float(np.finfo(self._precision.dtype).eps)
        tolerance = self.spec.solver().tolerance
        return tolerance > 0 and bool((lost > tolerance * self.expected.sd).any())

    def _match(self, got: Estimate) -> tuple[str | None, Estimate] | None:
        """The close call, if any, and the reference's answer that `got` is within bounds of."""
        if self._agrees(got, self.expected):
            return None, self.expected
        for name, answer in close_calls.alternatives(self._replay, self._rounding):
            if self._agrees(got, answer):
                return name, answer
        if self._is_near(got, self.expected):
            # A step is a small difference, in which errors can add up: allow for that once.
            is_adjacent = abs(got.iterations - self.expected.iterations) == 1
            error = self._rounding * (100 if is_adjacent else 1)
            possible = close_calls.iteration_range(self._replay, error)
            if got.iterations in possible or (is_adjacent and self._moves_far()):
                return close_calls.NAMES["stop"], self.expected
        if self._among_unstable(got):
            return close_calls.NAMES["unstable"], got
        if self._is_near_stranded(got):
            return close_calls.NAMES["stranded"], got
        return None


def _show(e: Estimate) -> str:
    spread = f"covariance {e.covariance.tolist()}"
    if len(e.mean) == 1:
        spread = f"variance {e.covariance.item()!r}"
    return (
        f"mean {shown(e.mean)}, {spread}, {e.inliers:.6g} inliers, "
        f"{e.iterations} iterations, {e.status.label}"
    )
