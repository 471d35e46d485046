// The table of functions. Only the rows in view exist, so its length costs nothing.

const ROW_HEIGHT = 28;
const SPARE_ROWS = 8;

class Table {
  constructor(program, onSelect) {
    Object.assign(this, { program, onSelect, nodes: [], selected: -1 });
    const used = (field, format) => (node) => program.usage[node] && format(program.usage[node][field]);
    const byCost = (a, b) => program.cost[b] - program.cost[a];
    const byVerdict = (a, b) => program.verdict[a] - program.verdict[b] || byCost(a, b);
    const byUsage = (field) => (a, b) =>
      (program.usage[b]?.[field] ?? -Infinity) - (program.usage[a]?.[field] ?? -Infinity) || byVerdict(a, b);
    const byName = ({ member }) => (a, b) => (member[a] > member[b]) - (member[a] < member[b]);
    this.columns = [
      { name: "Name", compare: byName(program), cell: (node) => this.#name(node) },
      { name: "Verdict", compare: byVerdict, cell: (node) => this.#verdict(node) },
      { name: "Cost", compare: byCost, cell: (node) => formatCount(program.cost[node]) },
    ];
    if (program.hasUsage) {
      this.columns.push(
        { name: "Calls", compare: byUsage("calls"), cell: used("calls", formatCount) },
        { name: "Hits", compare: byUsage("hits"), cell: used("hits", formatCount) },
        { name: "Saved", compare: byUsage("saved_ns"), cell: used("saved_ns", formatDuration) },
      );
    }
    this.#sortBy(program.hasUsage ? this.columns.at(-1) : this.columns[1]);
    byId("viewport").addEventListener("scroll", () => this.#draw());
    byId("viewport").addEventListener("keydown", (event) => this.#move(event));
    new ResizeObserver(() => this.#draw()).observe(byId("viewport"));
  }

  show(isListed) {
    this.isListed = isListed;
    this.nodes = this.order.filter((node) => isListed[node]);
    byId("count").textContent = counted(this.nodes.length, this.program.noun);
    byId("rows").style.height = `${this.nodes.length * ROW_HEIGHT}px`;
    byId("viewport").scrollTop = 0;
    this.#draw();
  }

  highlight(node) {
    this.selected = node;
    this.#draw();
  }

  #sortBy(column) {
    const isRepeat = column === this.sorted;
    this.sorted = column;
    this.order = isRepeat ? this.order.reverse() : [...this.program.verdict.keys()].sort(column.compare);
    const click = (other) => () => {
      this.#sortBy(other);
      this.show(this.isListed);
    };
    byId("columns").replaceChildren(
      ...this.columns.map((c) => element("button", { "aria-pressed": c === column, click: click(c) }, c.name)),
    );
  }

  #move(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const index = this.nodes.indexOf(this.selected) + step;
    if (this.nodes[index] === undefined) return;
    event.preventDefault();
    const viewport = byId("viewport");
    const lowest = (index + 1) * ROW_HEIGHT - viewport.clientHeight;
    viewport.scrollTop = Math.min(Math.max(viewport.scrollTop, lowest), index * ROW_HEIGHT);
    this.onSelect(this.nodes[index]);
  }

  #draw() {
    const { scrollTop, clientHeight } = byId("viewport");
    const first = Math.max(Math.floor(scrollTop / ROW_HEIGHT) - SPARE_ROWS, 0);
    const last = Math.ceil((scrollTop + clientHeight) / ROW_HEIGHT) + SPARE_ROWS;
    const row = (node, offset) =>
      element(
        "div",
        {
          class: "row",
          role: "option",
          "aria-selected": node === this.selected,
          style: `top:${(first + offset) * ROW_HEIGHT}px`,
          title: this.program.title(node),
          click: () => this.onSelect(node),
        },
        this.columns.map((column) => element("div", {}, column.cell(node))),
      );
    byId("rows").replaceChildren(...this.nodes.slice(first, last).map(row));
  }

  #name(node) {
    return [this.program.member[node], element("span", { class: "soft" }, this.program.scopeOf(node))];
  }

  #verdict(node) {
    return element("span", { class: `dot ${this.program.verdictOf(node)}` }, this.program.verdictOf(node));
  }
}
