"""How long work reports on itself."""

from typing import Protocol


class Progress(Protocol):
    def begin(self, stage: str, total: int) -> None: ...

    def advance(self, count: int) -> None: ...


class Silent:
    def begin(self, stage: str, total: int) -> None:
        pass

    def advance(self, count: int) -> None:
        pass
