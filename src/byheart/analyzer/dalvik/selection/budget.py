"""Turns a limit on an app's growth into choices for its plan."""

from collections.abc import Sequence
from dataclasses import replace

from byheart.analyzer.dalvik.selection.choices import Choices
from byheart.apk.app import App, CodeUnit

DEFAULT_MAX_GROWTH = 16.0  # percent

# A share of a small app or library would leave no room to instrument it.
SMALLEST_ALLOWANCE = 280_000

_RUNTIME_BYTES = 120_000
_DEFLATED_SHARE = 0.36  # of the DEX that a rewrite adds, fitted to the public apps


def for_app(
    app: App, units: Sequence[CodeUnit], choices: Choices, max_growth: float | None = None
) -> Choices:
    """With no `max_growth`, an eager rewrite has no limit, and any other has the default."""
    if max_growth is not None:
        allowance = app.size * max_growth / 100
    else:
        allowance = max(app.size * DEFAULT_MAX_GROWTH / 100, SMALLEST_ALLOWANCE)
    stored = any(unit.dex_stored for unit in units)
    budget = max(int(allowance / (1 if stored else _DEFLATED_SHARE)) - _RUNTIME_BYTES, 0)
    manifest = app.manifest
    # Two parts of a package name say whose code it is: com/example.
    owners = [f"L{manifest.package.replace('.', '/')}/", *manifest.components] if manifest.package else []
    own = {"/".join(owner.split("/")[:2]) + "/" for owner in owners if not owner.startswith("Landroid")}
    return replace(
        choices,
        budget=None if choices.eager and max_growth is None else budget,
        own_packages=tuple(sorted(own)),
        target_sdk=manifest.target_sdk,
    )
