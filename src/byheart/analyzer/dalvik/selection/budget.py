"""Turns a limit on an app's growth into choices for its plan."""

from collections.abc import Sequence
from dataclasses import replace

from byheart.analyzer.dalvik.selection.choices import Choices
from byheart.apk.app import App, CodeUnit

DEFAULT_MAX_GROWTH = 15.0  # percent

# A share of a small app would leave no room to instrument it.
SMALLEST_ALLOWANCE = 280_000

_RUNTIME_BYTES = 170_000
_DEFLATED_SHARE = 0.36  # of the DEX that a rewrite adds, fitted to the public apps


def for_app(
    app: App, units: Sequence[CodeUnit], choices: Choices, max_growth: float | None = None
) -> Choices:
    """Without `max_growth`, an eager rewrite has no limit. Nor has bare code, which is not an app."""
    manifest = app.manifest
    budget = None
    if max_growth is not None or (manifest.package and not choices.eager):
        default = max(app.size * DEFAULT_MAX_GROWTH / 100, SMALLEST_ALLOWANCE)
        allowance = default if max_growth is None else app.size * max_growth / 100
        share = 1 if any(unit.dex_stored for unit in units) else _DEFLATED_SHARE
        budget = max(int(allowance / share) - _RUNTIME_BYTES, 0)
    # Two parts of a package name say whose code it is: com/example.
    owners = [f"L{manifest.package.replace('.', '/')}/", *manifest.components] if manifest.package else []
    own = {"/".join(owner.split("/")[:2]) + "/" for owner in owners if not owner.startswith("Landroid")}
    return replace(choices, budget=budget, own_packages=tuple(sorted(own)), target_sdk=manifest.target_sdk)
