"""The HTML report: one page that holds its own styles, script and data."""

import base64
import gzip
import hashlib
import html
import json
from collections.abc import Mapping
from dataclasses import asdict
from importlib import resources
from string import Template
from typing import Any

from byheart.analyzer.findings import Findings, Verdict
from byheart.report.advice import advise
from byheart.report.names import readable, readable_path
from byheart.report.overview import MEANINGS
from byheart.report.usage import Usage

_SCRIPTS = ("dom.js", "program.js", "treemap.js", "table.js", "detail.js", "main.js")


def render_page(findings: Findings, usage: Mapping[str, Usage]) -> str:
    script = "\n".join(map(_asset, _SCRIPTS))
    data = json.dumps(_page_data(findings, usage), separators=(",", ":")).encode()
    return Template(_asset("page.html")).substitute(
        title=html.escape(findings.subject.encode(errors="replace").decode()),
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=base64.b64encode(gzip.compress(data, compresslevel=6, mtime=0)).decode(),
    )


def _asset(name: str) -> str:
    return resources.files(__package__).joinpath("assets", name).read_text(encoding="utf-8")


def _page_data(findings: Findings, usage: Mapping[str, Usage]) -> dict[str, Any]:
    """Columns of numbers, which index `texts` or the nodes: functions, then choices, then library calls."""
    functions = list(findings.functions.values())
    nodes = {name: index for index, name in enumerate([*findings.functions, *findings.choices])}
    texts: dict[str, int] = {}

    def node(name: str | None) -> int:
        return -1 if name is None else nodes.setdefault(name, len(nodes))

    def text(value: str) -> int:
        return texts.setdefault(value, len(texts))

    verdicts = list(Verdict)
    columns = {
        "verdict": [verdicts.index(f.verdict) for f in functions],
        "cost": [f.cost for f in functions],
        "reason": [text(f.reason) for f in functions],
        "advice": [text(advise(findings, f, usage.get(f.name))) for f in functions],
        "location": [f.location or "" for f in functions],
        "blockedBy": [node(f.blocked_by) for f in functions],
        "reads": [list(map(text, f.reads)) for f in functions],
        "writes": [list(map(text, f.writes)) for f in functions],
        "sources": [
            [(text(s.category), node(s.origin), node(s.via)) for s in f.nondeterminism] for f in functions
        ],
        "callees": [list(map(node, f.callees)) for f in functions]
        + [list(map(node, targets)) for targets in findings.choices.values()],
        "entries": {node(entry.function): entry.kind for entry in findings.entry_points},
    }
    names = [readable(findings.functions[n].display_name if n in findings.functions else n) for n in nodes]
    return {
        **columns,
        "noun": "method" if findings.language == "dex" else "function",
        "verdicts": [(verdict, MEANINGS[verdict]) for verdict in verdicts],
        "scope": [text(name.prefix + name.scope) for name in names],
        "member": [name.member for name in names],
        "usage": {nodes[name]: _usage_data(used) for name, used in usage.items()},
        "texts": list(map(readable_path, texts)),
    }


def _usage_data(usage: Usage) -> dict[str, Any]:
    """Tallies become lists, since JavaScript would reorder keys that look like numbers."""
    return {
        **asdict(usage),
        "refusals": [(readable_path(reason), count) for reason, count in usage.weighed_refusals().items()],
        "miss_reads": [(readable_path(read), count) for read, count in usage.miss_reads.items()],
    }
