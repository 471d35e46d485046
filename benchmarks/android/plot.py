"""Draws the table of compute saved in docs/benchmarks-android.md, which is where the figures are kept.

python -m benchmarks.android.plot
"""

import re
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

DOCS = Path(__file__).parents[2] / "docs"
PANELS = {"-Xint": 2, "JIT": 6}  # the column of each mode's first percentage


def main():
    table = (DOCS / "benchmarks-android.md").read_text(encoding="utf-8").split("![")[0]
    rows = [
        [cell.strip() for cell in line.split("|")[1:-1]] for line in re.findall(r"^\|.*", table, re.M)[2:]
    ]
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "android"})
    figure = Figure(figsize=(10, 5), layout="tight")
    for panel, (mode, column) in zip(figure.subplots(1, 2, sharey=True), PANELS.items(), strict=True):
        for offset, label in enumerate(("80% repeats", "50% repeats", "no repeats")):
            saved = [float(row[column + offset].rstrip("%") or "nan") for row in rows]
            panel.barh([0.28 * (offset - 1) + at for at in range(len(rows))], saved, 0.28, label=label)
        panel.set(title=mode, xlabel="compute saved, %", ylim=(len(rows) - 0.5, -0.5))
        panel.set_yticks(range(len(rows)), [row[0] for row in rows])
        panel.axvline(0, color="black", linewidth=0.8)
    panel.legend(fontsize=8)
    figure.savefig(DOCS / "plots" / "android-speed.svg", metadata={"Date": None})


if __name__ == "__main__":
    main()
