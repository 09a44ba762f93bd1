"""One description of each kind of generated C. kernel.py says what a description holds."""

from cluttergen.kernels.auto.description import AutoKernel
from cluttergen.kernels.kernel import Kernel
from cluttergen.kernels.tracker.description import TrackerKernel
from cluttergen.kernels.vector.description import VectorKernel
from cluttergen.kernels.window.description import WindowKernel
from cluttergen.spec import Spec


def kernel_for(spec: Spec) -> Kernel:
    """The one place that chooses a kernel."""
    if spec.auto:
        return AutoKernel(spec)
    if spec.is_tracker:
        return TrackerKernel(spec)
    return VectorKernel(spec) if spec.axes > 1 else WindowKernel(spec)
