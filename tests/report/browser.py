"""Headless Chromium, from PATH."""

import os
from contextlib import contextmanager

from selenium import webdriver
from selenium.webdriver.support.wait import WebDriverWait

from byheart.javatools.programs import find

_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --disable-dev-shm-usage --window-size=1440,1000"
)


@contextmanager
def chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = str(find("chromium"))
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    # Chromium's sandbox does not start as root.
    for flag in [*_FLAGS.split(), *["--no-sandbox"] * (os.geteuid() == 0)]:
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(str(find("chromedriver")))) as driver:
        yield driver


def wait_until(driver, condition):
    return WebDriverWait(driver, timeout=60, poll_frequency=0.02).until(lambda _: condition())


def open_page(driver, path):
    driver.get(path.as_uri())
    wait_until(driver, lambda: driver.execute_script("return document.getElementById('count').textContent"))
