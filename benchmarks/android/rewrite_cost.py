"""What rewriting the public apps costs: time, peak memory and growth. Linux only.

    python -m benchmarks.android.rewrite_cost [APP...]

Time is linear in size if the time for each megabyte of DEX stays level. ApiDemos also goes through
`apktool d -r` and `apktool b`, which change nothing. Memory is the largest resident size of any one process.
"""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from byheart.javatools.programs import find
from byheart.javatools.translate import dex_files
from tests.support.public_apps import PUBLIC_APPS, public_app


@dataclass
class Cost:
    wall: float = 0
    cpu: float = 0
    megabytes: float = 0


def cost_of(*commands):
    cost = Cost()
    for command in commands:
        with tempfile.TemporaryFile("w+") as output:
            start = time.perf_counter()
            process = subprocess.Popen(command, stdout=output, stderr=output)
            _, process.returncode, usage = os.wait4(process.pid, 0)
            cost.wall += time.perf_counter() - start
            if process.returncode:
                output.seek(0)
                sys.exit(output.read())
        cost.cpu += usage.ru_utime + usage.ru_stime
        cost.megabytes = max(cost.megabytes, usage.ru_maxrss / 1024)
    return cost


def dex_megabytes(path):
    return sum(map(len, dex_files(path))) / 2**20


def main(names):
    print(f"{'app':20} DEX MB  wall s   CPU s  CPU s/MB  peak MB  file growth  DEX growth")
    for name in sorted(names, key=lambda name: dex_megabytes(public_app(name))):
        app = public_app(name)
        with tempfile.TemporaryDirectory() as scratch:
            output = Path(scratch, app.name)
            ours = cost_of([sys.executable, "-m", "byheart", "rewrite", app, "-o", output])
            size = dex_megabytes(app)
            print(
                f"{name:20} {size:6.1f} {ours.wall:7.1f} {ours.cpu:7.1f} {ours.cpu / size:9.2f}"
                f" {ours.megabytes:8.0f} {output.stat().st_size / app.stat().st_size - 1:12.1%}"
                f" {dex_megabytes(output) / size - 1:11.1%}",
                flush=True,
            )
            if name == "apidemos":
                apktool, decoded = find("apktool"), Path(scratch, "decoded")
                peer = cost_of(
                    [apktool, "d", "-r", app, "-o", decoded], [apktool, "b", decoded, "-o", output]
                )
                print(f"{'  apktool':27} {peer.wall:7.1f} {peer.cpu:7.1f} {peer.megabytes:18.0f}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or PUBLIC_APPS)
