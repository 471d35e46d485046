"""Every check of a rewritten app that needs no device."""

from dataclasses import dataclass, field

from byheart.api import rewrite
from byheart.dex.hierarchy import Hierarchy
from byheart.dex.reader import read_dex
from byheart.dex.verifier import VerifyError, verify_method
from byheart.javatools.programs import ToolError
from byheart.javatools.translate import dex_files
from tests.proof.jvm_verifier import regressions, verdicts
from tests.support.android_tools import apksigner_verify, dexdump, zipalign_check


@dataclass
class Proof:
    memoized: int
    methods_typed: int = 0
    classes: int = 0
    classes_verified: int = 0  # of the original's classes, those that the JVM accepts
    faults: dict = field(default_factory=dict)


def prove(app, output, *, eager):
    report = rewrite(app, output, eager=eager)
    proof = Proof(len(report.memoized))
    proof.faults |= {f"left as it was: {name}": why for name, why in report.rejected.items()}

    for tool in (apksigner_verify, zipalign_check, dexdump):
        try:
            tool(output)
        except ToolError as error:
            proof.faults[tool.__name__] = str(error)

    # The rewriter checks what it emits. This checks what was written, as read back from the file.
    files = [read_dex(dex, output.name) for dex in dex_files(output)]
    hierarchy = Hierarchy(definition for file in files for definition in file.classes)
    added = {name for name in hierarchy.classes if name.startswith("Lbyheart/")}
    for method in (method for file in files for method in file.methods() if method.has_code):
        try:
            verify_method(method, hierarchy, complete=added)
            proof.methods_typed += 1
        except VerifyError as error:
            proof.faults[f"type checker: {method.ref}"] = str(error)

    before = verdicts(app)
    proof.classes, proof.classes_verified = len(before), list(before.values()).count("ok")
    broken = regressions(before, verdicts(output, app))
    proof.faults |= {f"JVM: {name}": why for name, why in broken.items()}
    return proof
