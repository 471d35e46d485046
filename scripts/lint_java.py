"""Compiles the checker's and the benchmarks' Java with every warning an error.

    python -m scripts.lint_java

The runtime and the sample app get the same from their own build scripts.
"""

from benchmarks.android.hit_cost import SOURCES as SMALL_METHODS
from benchmarks.android.workloads import HERE as BENCHMARKS
from benchmarks.android.workloads import WORKLOADS
from byheart.javatools.compilers import compile_java
from byheart.replay.android import build

STRICT = ("--release", "11", "-Xlint:all", "-Werror")


def main():
    build.preparer_class_path("-Werror")
    build.activity_driver_class_path("-Werror")
    libraries = [jar for workload in WORKLOADS.values() for jar in workload.library.api()]
    compile_java([BENCHMARKS / "apps", BENCHMARKS / "drivers"], libraries, STRICT)
    compile_java([SMALL_METHODS], options=STRICT)


if __name__ == "__main__":
    main()
