"""Checks the types of a method's registers by the rules of ART's verifier. docs/dex.md lists them."""

from collections.abc import Container

from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import Code, Instruction, Method
from byheart.dex.verifier.flow import Flow, VerifyError
from byheart.dex.verifier.register_types import Frame

__all__ = ["Frame", "VerifyError", "infer_types", "verify_method"]


def verify_method(
    method: Method, hierarchy: Hierarchy, code: Code | None = None, complete: Container[str] = ()
) -> None:
    """Raise VerifyError unless `code`, by default the method's own, is a valid body for `method`.

    A member that does not resolve is let through, as on a device, unless its class is in `complete`.
    """
    if code or method.has_code:
        Flow(method, hierarchy, code or method.decode(debug=False), complete).run(None)


def infer_types(method: Method, hierarchy: Hierarchy, code: Code | None = None) -> dict[Instruction, Frame]:
    """The state before each reachable instruction of `code`, by default `method.code`. It verifies too."""
    frames: dict[Instruction, Frame] = {}
    if body := code or method.code:
        Flow(method, hierarchy, body, ()).run(frames)
    return frames
