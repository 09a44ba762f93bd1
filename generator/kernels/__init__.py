"""One description of each kind of generated C. kernel.py says what a description holds."""

from cluttergen.kernels.auto.description import AutoKernel
from cluttergen.kernels.kernel import Kernel
from cluttergen.kernels.tracker.description import TrackerKernel
from cluttergen.kernels.vector.description import VectorKernel
from cluttergen.kernels.window.description import WindowKernel
from cluttergen.spec import Spec
from cluttergen.spec.key import AUTO, TRACKER, WINDOW
from cluttergen.spec.settings import kernel_of


def kernel_for(spec: Spec) -> Kernel:
    """The one place that chooses a kernel."""
    window = VectorKernel if spec.axes > 1 else WindowKernel
    kernels: dict[frozenset[str], type[Kernel]]
    kernels = {AUTO: AutoKernel, TRACKER: TrackerKernel, WINDOW: window}
    return kernels[kernel_of(spec)](spec)
