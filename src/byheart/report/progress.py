"""A progress bar for work that comes in stages."""

from typing import Any, Self


class ProgressBar:
    def __init__(self, *, shown: bool) -> None:
        self._shown = shown
        self._bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._close()

    def begin(self, stage: str, total: int) -> None:
        self._close()
        if self._shown:
            from tqdm import tqdm

            self._bar = tqdm(desc=stage, total=total, unit="", leave=False)

    def advance(self, count: int) -> None:
        if self._bar is not None:
            self._bar.update(count)

    def _close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None
