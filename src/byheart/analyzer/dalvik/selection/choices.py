"""What the user, and the app's manifest, say about a rewrite."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

from byheart.dex.model import MethodRef


@dataclass(frozen=True)
class Choices:
    eager: bool = False
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    only: frozenset[str] | None = None  # the functions that paid in a measured run
    budget: int | None = None  # bytes of DEX that twins may take, before compression
    own_packages: tuple[str, ...] = ()  # descriptor prefixes; the app's own code is served first
    target_sdk: int | None = None
    original_name: Callable[[str], str] | None = None  # undoes minification, for the globs

    def includes(self, ref: MethodRef) -> bool:
        wanted = self.only is None or str(ref) in self.only
        return wanted and (not self.include or self._matches(ref, self.include))

    def excludes(self, ref: MethodRef) -> bool:
        return bool(self.exclude) and self._matches(ref, self.exclude)

    def _matches(self, ref: MethodRef, globs: tuple[str, ...]) -> bool:
        """A glob may spell a method or its class, as smali does or as Java does."""
        smali = {str(ref), self.original_name(str(ref)) if self.original_name else str(ref)}
        spellings = set(smali)
        for name in smali:
            owner, _, member = name.partition("->")
            dotted, method = owner[1:-1].replace("/", "."), member.partition("(")[0]
            spellings |= {owner, f"{owner}->{method}", dotted, f"{dotted}.{method}"}
        # In a descriptor `[` means an array, not a set of characters.
        return any(fnmatchcase(name, glob.replace("[", "[[]")) for glob in globs for name in spellings)


def as_globs(given: Sequence[str]) -> tuple[str, ...]:
    """A string is one glob, and not a sequence of them."""
    return (given,) if isinstance(given, str) else tuple(given)
