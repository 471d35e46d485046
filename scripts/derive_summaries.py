"""Derives the summaries in derived.txt from Android's own bytecode.

Run it as `python -m scripts.derive_summaries`. It fails if android.txt has a line for a method that it can
derive. With `--check` it changes nothing, and also fails if derived.txt is not what it derives. With `--why`
it says what keeps it from deriving each method of android.txt.
"""

import argparse
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from byheart.analyzer.dalvik import summaries
from byheart.dex.model import ACC_PUBLIC, Method, MethodRef, is_reference
from scripts.build_runtime import SOURCE
from scripts.derivation.prover import Proof, Prover, UnprovenError
from scripts.derivation.releases import RELEASES, classes_of
from scripts.derivation.sdk import Sdk

FOLDER = Path(summaries.__file__).parent
SDK_LEVEL = 32
HEADER = f"""\
# Written by scripts/derive_summaries.py; do not edit.
#
# Each line is proved from the bytecode of Android {" and ".join(RELEASES)}, and says all that either needs.
# A device may run any release, so only documented methods are here (those of SDK level {SDK_LEVEL}), and only
# those that compute a value from their operands. A summary says what a method looks at and not what it
# gives, so another release may give other results. Stored entries don't outlive a system update.
"""


def open_classes() -> list[str]:
    """The classes of Android's that Kinds.java lets the runtime look into."""
    kinds = (SOURCE / "byheart" / "runtime" / "Kinds.java").read_text()
    names = " ".join(re.findall(r'add\(Kind\.OBJECT, "android\.", "([^"]+)"\)', kinds)).split()
    return [f"Landroid/{name.replace('.', '/')};" for name in names]


def clauses(proofs: list[Proof]) -> list[str]:
    """The words that cover all of these proofs of one method."""
    words: defaultdict[int, set[str]] = defaultdict(set)
    for proof in proofs:
        for operand, found in proof.words.items():
            words[operand] |= found
    environment = sorted({word for proof in proofs for word in proof.environment})
    for found in words.values():
        found -= {weak for weak, strong in (("read", "write"), ("fields", "scratch")) if strong in found}
    return [f"{word}:{operand}" for operand in sorted(words) for word in sorted(words[operand])] + environment


def prove_everywhere(ref: MethodRef, provers: list[Prover]) -> list[Proof]:
    proofs = [prover.prove(prover.methods[ref]) for prover in provers if ref in prover.methods]
    # A method that ignores an operand is a stub, which another release may fill in.
    for number, kind in enumerate(ref.proto.parameters, 1):
        name = summaries.simple_name(kind)
        if is_reference(kind) and name not in ("String", "Object") and number not in proofs[-1].words:
            raise UnprovenError(f"only passes on its {name}")
    if not ref.proto.parameters and provers[-1].methods[ref].is_static:
        raise UnprovenError("has no operands, so it reports on the device")
    return proofs


def public_methods(prover: Prover) -> Iterator[Method]:
    sdk = Sdk(SDK_LEVEL)
    for ref, method in sorted(prover.methods.items()):
        if method.access & ACC_PUBLIC and sdk.has_member(ref):
            yield method


def derive(provers: list[Prover]) -> tuple[dict[MethodRef, str], dict[MethodRef, str]]:
    """The words for each method that can be proved, and why each of the others can't."""
    proved, unproven = {}, {}
    for method in public_methods(provers[-1]):
        try:
            proofs = prove_everywhere(method.ref, provers)
            proved[method.ref] = " ".join([*clauses(proofs), f"cost:{sum(proofs[-1].costs.values())}"])
        except UnprovenError as why:
            unproven[method.ref] = str(why)
    return proved, unproven


def render(proved: dict[MethodRef, str]) -> str:
    lines, owner = [HEADER.rstrip()], None
    for ref, words in proved.items():
        if ref.owner != owner:
            owner = ref.owner
            lines += ["", f"[{owner[1:-1]}]"]
        lines.append(f"{ref.name}({','.join(map(summaries.simple_name, ref.proto.parameters))}) -> {words}")
    return "\n".join(lines) + "\n"


def written_by_hand() -> summaries.Table:
    return summaries.parse((FOLDER / "android.txt").read_text(encoding="utf-8"))


def covers(table: summaries.Table, ref: MethodRef) -> bool:
    return any(summaries.fits(line.signature, ref.proto.parameters) for line in table.get(ref[:2], ()))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    parser.add_argument("--why", action="store_true")
    options = parser.parse_args()
    proved, unproven = derive([Prover(classes_of(release), open_classes()) for release in RELEASES])
    by_hand, output = written_by_hand(), FOLDER / "derived.txt"
    faults = [f"android.txt repeats {ref} -> {proved[ref]}" for ref in proved if covers(by_hand, ref)]
    for ref in unproven if options.why else ():
        if covers(by_hand, ref):
            print(f"{ref}: it {unproven[ref]}")
    if not options.check:
        output.write_text(render(proved), encoding="utf-8")
    elif output.read_text(encoding="utf-8") != render(proved):
        faults.append(f"{output.name} is not what this script derives")
    for fault in faults:
        print(fault, file=sys.stderr)
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
