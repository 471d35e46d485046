"""The two versions of an app, ready to go through one scenario any number of times."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from byheart.replay.android.observations import Run
from byheart.replay.android.scenario import Scenario, Setting


@dataclass(frozen=True, slots=True)
class Runs:
    scenario: Scenario
    setting: Setting
    before: Path
    after: Path
    progress: Callable[[str], object]

    def original(self, purpose: str, shift: int = 0) -> Run:
        """A run with another `shift` gets other identity hashes."""
        self.progress(purpose)
        return self.scenario.run(self.setting, self.before, {"replay.shift": shift})

    def memoized(self, purpose: str, properties: Mapping[str, object] | None = None) -> Run:
        self.progress(purpose)
        return self.scenario.run(self.setting, self.after, properties or {})

    def restricted_to(self, parts: Iterable[str]) -> "Runs":
        return replace(self, setting=replace(self.setting, only_parts=frozenset(parts)))
