"""What `byheart analyze` prints."""

import heapq
from collections import Counter
from collections.abc import Iterator, Mapping

from byheart.analyzer.findings import Findings, Verdict
from byheart.replay.outcome import counted
from byheart.report.names import title_of
from byheart.report.terminal import duration, heading, in_colour_of, section
from byheart.report.usage import Usage

ROWS = 8
BAR_WIDTH = 24

MEANINGS = {
    Verdict.MEMOIZED: "hits whenever its reads repeat",
    Verdict.PARTIAL: "can hit, except on a blocked path",
    Verdict.CHEAP: "costs less than a lookup",
    Verdict.REFUSED: "reaches something unsafe",
    Verdict.SKIPPED: "left alone for its kind, or by a limit",
}


def overview(findings: Findings, usage: Mapping[str, Usage]) -> list[str]:
    functions = counted(len(findings.functions), "method" if findings.language == "dex" else "function")
    return [
        heading(f"{findings.subject}: {functions}, {counted(len(findings.entry_points), 'entry point')}"),
        "",
        *_verdicts(findings),
        *section("Most time saved", _savings(findings, usage)),
        *section("Costliest that can hit (estimated instructions a call)", _candidates(findings)),
        *section("What blocks the most", _blockers(findings)),
        *section("Nondeterminism (in their own code, or through calls too)", _nondeterminism(findings)),
        *section("Left out", findings.notes),
    ]


def _verdicts(findings: Findings) -> Iterator[str]:
    counts = findings.count_verdicts()
    for verdict in Verdict:
        share = counts[verdict] / max(len(findings.functions), 1)
        bar = in_colour_of(verdict, ("#" * round(share * BAR_WIDTH)).ljust(BAR_WIDTH))
        label = in_colour_of(verdict, f"{verdict:<9}")
        yield f"  {label}{counts[verdict]:>8,} {share:>4.0%}  {bar}  {MEANINGS[verdict]}"


def _savings(findings: Findings, usage: Mapping[str, Usage]) -> Iterator[str]:
    for name, used in heapq.nlargest(ROWS, usage.items(), key=lambda item: (item[1].saved_ns, item[1].hits)):
        hits = f"{used.hits:,} of {used.calls:,} hit"
        yield f"{duration(used.saved_ns):>9}  {hits:>22}  {title_of(findings, name)}"


def _candidates(findings: Findings) -> Iterator[str]:
    able = (f for f in findings.functions.values() if f.verdict in (Verdict.MEMOIZED, Verdict.PARTIAL))
    for function in heapq.nlargest(ROWS, able, key=lambda f: (f.verdict is Verdict.MEMOIZED, f.cost)):
        yield f"{function.cost:>9,}  {title_of(findings, function.name)}"


def _blockers(findings: Findings) -> Iterator[str]:
    chains = (findings.blocking_chain(name) for name in findings.functions)
    for blocker, count in Counter(chain[-1] for chain in chains if chain).most_common(ROWS):
        yield f"{count:>9,}  {title_of(findings, blocker)}"


def _nondeterminism(findings: Findings) -> Iterator[str]:
    sources = [source for function in findings.functions.values() for source in function.nondeterminism]
    reached = Counter(source.category for source in sources)
    for category, own in Counter(source.category for source in sources if source.via is None).most_common():
        yield f"{own:>9,} {reached[category]:>9,}  {category}"
