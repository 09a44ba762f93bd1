"""Draw the pictures in docs/images with `run --plot`. auto.png needs ../shared/field.

    python benchmarks/readme_picture.py [LOG]

With LOG, writes the window's log there instead. docs/window.md starts from it.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from pages import IMAGES, SHARED
from PIL import Image

import cluttergen


def simulated_log() -> str:
    """A serial capture: noise sd 5 mm, 55% clutter, an error code, and a moment with no target."""
    rng = np.random.default_rng(1)
    level = np.repeat([900, 2900, 2200, 600, 1500], [192, 192, 128, 256, 192])
    clutter = rng.random(level.size) < 0.55
    clutter[608:672] = True
    x = np.where(clutter, rng.uniform(0, 4000, level.size), rng.normal(level, 5))
    x[rng.random(x.size) < 0.02] = 0
    return "".join(
        f"14:02:{11 + i / 50:06.3f} -> Distance: {value:.0f} mm\n" for i, value in enumerate(x)
    )


def real_log() -> str:
    """Five days of the sea level at Kotzebue, Alaska, from US IOOS (Apache-2.0)."""
    path = SHARED / "field" / "logs" / "water_level_stuck.csv"
    seconds, metres = np.loadtxt(path, delimiter=",", skiprows=671, max_rows=111).T
    rows = (f"{(t - seconds[0]) / 3600:g},{x:g}" for t, x in zip(seconds, metres, strict=True))
    return "\n".join(["hours,sea level (m)", *rows])


def draw(name: str, text: str, fit_options: dict[str, Any] | None, **log_options: Any) -> None:
    """With no options for `fit`, it is the auto tracker."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "simulated.log" if fit_options else "kotzebue.csv")
        log.write_text(text)
        plot, spec = Path(folder, name), cluttergen.Spec(auto=True)
        if fit_options:
            spec = cluttergen.fit(log, **fit_options, **log_options).spec
        cluttergen.run(spec, log, plot=plot, **log_options)
        with Image.open(plot) as image:  # a palette makes the file much smaller
            image.convert("RGB").quantize(255).save(IMAGES / name, optimize=True)
    print(f"wrote {IMAGES / name}")


def main() -> None:
    if sys.argv[1:]:
        Path(sys.argv[1]).write_text(simulated_log())
        return
    draw("run.png", simulated_log(), {"range": (0, 4000), "n": 32})
    draw("auto.png", real_log(), None, time="hours", column="sea level")


if __name__ == "__main__":
    main()
