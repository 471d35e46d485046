"""The findings as a JSON file, with a line for each function so that grep and diff work on it."""

import json
from pathlib import Path

from byheart.analyzer.findings import Findings


def write_json(findings: Findings, path: Path) -> None:
    document = findings.to_json()
    functions = document.pop("functions")
    with path.open("w", encoding="utf-8") as file:
        file.write(json.dumps(document, indent=1).removesuffix("\n}") + ',\n "functions": {')
        for index, (name, function) in enumerate(functions.items()):
            file.write(f"{',' if index else ''}\n  {json.dumps(name)}: {json.dumps(function)}")
        file.write("\n }\n}\n")
