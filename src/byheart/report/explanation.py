"""What `byheart explain` prints."""

from collections.abc import Iterator, Sequence

from byheart.analyzer.findings import Findings, FunctionFindings
from byheart.replay.outcome import counted
from byheart.report.advice import advise
from byheart.report.names import readable_path, title_of
from byheart.report.terminal import duration, heading, in_colour_of, plain, section
from byheart.report.usage import TrieNode, Usage

MAX_ROWS = 12


def explain_function(findings: Findings, function: FunctionFindings, usage: Usage | None) -> list[str]:
    kinds = [entry.kind for entry in findings.entry_points if entry.function == function.name]
    facts = [function.name, function.location, *(f"entry point: {kind}" for kind in kinds)]
    verdict = in_colour_of(function.verdict, function.verdict.capitalize())
    return [
        heading(title_of(findings, function.name)),
        *(f"  {plain(fact)}" for fact in facts if fact),
        "",
        f"{verdict}, because {plain(readable_path(function.reason))}.",
        f"A call costs about {counted(function.cost, 'instruction')}.",
        *section("Blocked by", _chain(findings, findings.blocking_chain(function.name))),
        *section("Reads", map(readable_path, function.reads or ("nothing",))),
        *section("Writes", map(readable_path, function.writes or ("nothing",))),
        *section("Nondeterminism it may reach", _nondeterminism(findings, function)),
        *section("Calls", _shortened([title_of(findings, callee) for callee in function.callees])),
        *(_observed(usage) if usage else ()),
        *section("What you can do", [advise(findings, function, usage)]),
    ]


def _chain(findings: Findings, chain: Sequence[str]) -> Iterator[str]:
    for depth, link in enumerate(chain):
        yield f"{'  ' * min(depth, MAX_ROWS)}-> {title_of(findings, link)}"


def _nondeterminism(findings: Findings, function: FunctionFindings) -> Iterator[str]:
    for source in function.nondeterminism:
        way = f", through {title_of(findings, source.via)}" if source.via else ""
        yield f"{source.category}: {title_of(findings, source.origin)}{way}"


def _shortened(rows: list[str]) -> list[str]:
    return rows if len(rows) <= MAX_ROWS else [*rows[:MAX_ROWS], f"and {len(rows) - MAX_ROWS:,} more"]


def _observed(usage: Usage) -> list[str]:
    def tally(counts: dict[str, int]) -> list[str]:
        return _shortened([f"{count:>7,}  {readable_path(key)}" for key, count in counts.items()])

    totals = f"{counted(usage.calls, 'call')}, {counted(usage.hits, 'hit')}, {duration(usage.saved_ns)} saved"
    return [
        *section("In the run", [totals]),
        *section("Misses, by the first read whose value was new", tally(usage.miss_reads)),
        *section("Refusals", tally(usage.weighed_refusals())),
        *section("Trie", _trie(usage.trie) if usage.trie else ()),
    ]


def _trie(node: TrieNode, edge: str = "", indent: str = "", is_only: bool = False) -> Iterator[str]:
    hits = f" ({counted(node.hits, 'hit')})" if node.hits else ""
    yield f"{indent}{edge}{node.kind} {readable_path(node.text)}{hits}"
    for label, child in node.edges:
        # Only a fork indents, or a long trace would run off the screen.
        is_straight = bool(edge) and len(node.edges) == 1 and not node.more
        yield from _trie(
            child, f"= {label}: ", indent if is_straight and is_only else indent + "  ", is_straight
        )
    if node.more:
        yield f"{indent}  and {node.more:,} more"
