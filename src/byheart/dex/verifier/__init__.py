"""Checks the types of a method's registers by the rules of ART's verifier. docs/dex.md lists them."""

from collections.abc import Container

from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import Code, Instruction, Method
from byheart.dex.verifier.flow import LEAKS_MONITOR, Flow, VerifyError
from byheart.dex.verifier.register_types import Frame

__all__ = ["Frame", "VerifyError", "infer_types", "verify_method"]


def verify_method(
    method: Method, hierarchy: Hierarchy, code: Code | None = None, complete: Container[str] = ()
) -> None:
    """Raise VerifyError unless `code`, by default the method's own, is a valid body for `method`.

    A member that does not resolve is let through, as on a device, unless its class is in `complete`.
    """
    if code is None and not method.has_code:
        return
    flow = Flow(method, hierarchy, code or method.decode(debug=False), complete)
    flow.run(None)
    if flow.unguarded and code and method.has_code:
        # Compilers leave a few such gaps, so they are an error only in a replacement for a body with none.
        original = Flow(method, hierarchy, method.decode(debug=False), ())
        original.run(None)
        if not original.unguarded:
            index = flow.unguarded[0]
            raise VerifyError(method.ref, LEAKS_MONITOR, index, flow.instructions[index])


def infer_types(method: Method, hierarchy: Hierarchy, code: Code | None = None) -> dict[Instruction, Frame]:
    """The state before each reachable instruction of `code`, by default `method.code`. It verifies too."""
    frames: dict[Instruction, Frame] = {}
    if body := code or method.code:
        Flow(method, hierarchy, body, ()).run(frames)
    return frames
