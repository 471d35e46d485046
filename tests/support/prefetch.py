"""Fetches the larger downloads side by side, so that a network failure shows before any test runs."""

from concurrent.futures import ThreadPoolExecutor

from byheart.javatools import maven
from byheart.replay.android import build
from tests.support.public_apps import PUBLIC_APPS, public_app
from tests.support.pythons import VERSIONS, find_python


def main():
    with ThreadPoolExecutor(4) as pool:
        jobs = [
            pool.submit(build.activity_driver_class_path),
            *(pool.submit(public_app, name) for name in PUBLIC_APPS),
            pool.submit(build.instrumented_platform_folder),
            pool.submit(maven.artifact, maven.R8),
            pool.submit(lambda: [find_python(version) for version in VERSIONS]),
        ]
    for job in jobs:
        job.result()


if __name__ == "__main__":
    main()
