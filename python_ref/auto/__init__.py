"""The auto tracker: it learns the noise, the motion and the share of outliers as it goes."""

from .arithmetic import ARITHMETIC
from .state import Sensor, State
from .tracker import AutoTracker

__all__ = ["ARITHMETIC", "AutoTracker", "Sensor", "State"]
