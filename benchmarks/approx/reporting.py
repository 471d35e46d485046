"""Tables for the terminal and plots for the docs."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

PLOTS = Path("docs/plots")
Lines = Mapping[str, Sequence[float]]


def print_table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    print()
    _print_row(header)
    _print_row(["---"] * len(header))
    for row in rows:
        _print_row(row)


def _print_row(cells: Sequence[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def plot(name: str, x: Sequence[float], labels: tuple[str, str], panels: Mapping[str, Lines]) -> None:
    import matplotlib

    matplotlib.use("svg")
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": name})
    from matplotlib import pyplot

    size = (1 + 4.5 * len(panels), 3.4)
    figure, axes = pyplot.subplots(1, len(panels), figsize=size, sharey=True, squeeze=False, layout="tight")
    for panel, (title, lines) in zip(axes[0], panels.items(), strict=True):
        for label, y in lines.items():
            panel.plot(x, y, label=label, marker="o" if len(x) < 20 else None, markersize=3)
        panel.set(title=title, xlabel=labels[0])
        panel.grid(alpha=0.3)
    axes[0][0].set_ylabel(labels[1])
    axes[0][-1].legend(fontsize=8)
    PLOTS.mkdir(parents=True, exist_ok=True)
    figure.savefig(PLOTS / f"approximate-{name}.svg", metadata={"Date": None})
