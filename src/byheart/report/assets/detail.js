// Everything about one function: its verdict, statistics, call graph, reads and writes.

const GRAPH = { width: 560, boxWidth: 170, boxHeight: 22, pitch: 28, rows: 8, letters: 23 };

class Detail {
  constructor(program, onSelect) {
    Object.assign(this, { program, onSelect });
  }

  show(node) {
    const { program } = this;
    const place = [program.scopeOf(node), program.location[node], program.entries[node] && `${program.entries[node]} entry point`];
    byId("detail").replaceChildren(
      element("h2", {}, program.member[node]),
      element("p", { class: "soft" }, place.filter(Boolean).join(" · ")),
      ...(program.isChoice(node) ? this.#choice(node) : this.#function(node)).flat(),
    );
    byId("detail").scrollTop = 0;
  }

  #choice(node) {
    const targets = this.program.callees[node].map((target) => element("li", {}, this.#link(target)));
    return [section("Call graph", this.#graph(node)), section("Runs one of", list("ul", "", targets))];
  }

  #function(node) {
    const { program } = this;
    const text = (column) => program.texts[column[node]];
    const paths = (column) =>
      list("ul", "paths", column[node].map((path) => element("li", {}, program.texts[path]))) ??
      element("p", { class: "soft" }, "nothing");
    const chain = program.blockingChain(node).map((link) => element("li", {}, this.#link(link)));
    const sources = program.sources[node].map(([category, origin, via]) =>
      element("li", {}, element("b", {}, program.texts[category]), ": ", program.title(origin),
        via >= 0 && [", through ", this.#link(via, program.shortTitle(via))]),
    );
    const verdict = program.verdictOf(node);
    return [
      element("div", { class: `verdict ${verdict}` },
        element("p", {}, element("b", {}, verdict[0].toUpperCase() + verdict.slice(1)), `, because ${text(program.reason)}.`),
        element("p", { class: "soft" }, text(program.advice))),
      section("Blocked by", list("ol", "chain", chain)),
      program.usage[node] ? usageSections(program.usage[node]) : [],
      section("Call graph", this.#graph(node)),
      section("Reads", paths(program.reads)),
      section("Writes", paths(program.writes)),
      section("Trie", program.usage[node]?.trie && list("ul", "trie", [trieItem(program.usage[node].trie)])),
      section("Nondeterminism it may reach", list("ul", "", sources)),
    ];
  }

  #link(node, label = this.program.title(node)) {
    if (node >= this.program.callees.length) return label;
    return element("button", { class: "link", click: () => this.onSelect(node) }, label);
  }

  // Callers on the left, callees on the right.
  #graph(node, rows = GRAPH.rows) {
    const sides = [this.program.callersOf(node), this.program.callees[node]];
    const height = GRAPH.pitch * Math.max(1, ...sides.map((side) => Math.min(side.length, rows + 1)));
    const middle = (GRAPH.width - GRAPH.boxWidth) / 2;
    const graph = shape("svg", { class: "graph", viewBox: `-1 0 ${GRAPH.width + 2} ${height}` });
    sides.forEach((side, isRight) => {
      const boxes = side.slice(0, rows).map((other) => this.#box(other, () => this.onSelect(other)));
      if (side.length > rows) {
        const showMore = () => graph.replaceWith(this.#graph(node, rows * 4));
        boxes.push(graphBox(`${formatCount(side.length - rows)} more…`, "Show more", "", showMore));
      }
      boxes.forEach((box, index) => {
        const y = height / 2 + GRAPH.pitch * (index - (boxes.length - 1) / 2);
        const [outer, inner] = isRight ? [2 * middle, middle + GRAPH.boxWidth] : [GRAPH.boxWidth, middle];
        const bend = (outer + inner) / 2;
        box.setAttribute("transform", `translate(${isRight ? outer : 0} ${y})`);
        graph.append(shape("path", { d: `M${outer} ${y}C${bend} ${y} ${bend} ${height / 2} ${inner} ${height / 2}` }), box);
      });
    });
    graph.append(fill(this.#box(node), { transform: `translate(${middle} ${height / 2})` }, []));
    return graph;
  }

  #box(node, click) {
    return graphBox(this.program.shortTitle(node), this.program.title(node), this.program.verdictOf(node), click);
  }
}

const section = (title, content) => (content ? [element("h3", {}, title), content] : []);
const list = (tag, kind, items) => (items.length ? element(tag, { class: kind }, items) : null);

function graphBox(label, title, verdict, click) {
  const keydown = (event) => event.key === "Enter" && click();
  return shape(
    "g",
    { class: verdict, ...(click && { role: "button", tabindex: 0, click, keydown }) },
    shape("title", {}, title),
    shape("rect", { y: -GRAPH.boxHeight / 2, width: GRAPH.boxWidth, height: GRAPH.boxHeight, rx: 6 }),
    shape("text", { x: 8, y: 4 }, label.length > GRAPH.letters ? `…${label.slice(1 - GRAPH.letters)}` : label),
  );
}

function usageSections(usage) {
  const figure = (value, name) => element("div", {}, element("b", {}, value), element("span", { class: "soft" }, name));
  const tally = (counts) =>
    list("ul", "tally", counts.map(([key, count]) =>
      element("li", { style: `--share:${(100 * count) / Math.max(...counts.map(([, most]) => most))}%` }, element("span", {}, key), formatCount(count))));
  const figures = element("div", { class: "figures" },
    figure(formatCount(usage.calls), "calls"),
    figure(`${Math.round((100 * usage.hits) / Math.max(usage.calls, 1))}%`, "hit"),
    figure(formatDuration(usage.saved_ns), "saved"));
  return [
    ...section("In the run", figures),
    ...section("Misses, by the first read whose value was new", tally(usage.miss_reads)),
    ...section("Refusals", tally(usage.refusals)),
  ];
}

function trieItem({ kind, text, edges, hits, more }, edge) {
  const children = edges.map(([label, child]) => trieItem(child, label));
  if (more) children.push(element("li", { class: "soft" }, `and ${formatCount(more)} more`));
  return element("li", {},
    edge !== undefined && element("span", { class: "soft" }, `= ${edge} → `),
    element("code", { class: kind }, `${kind} ${text}`),
    hits > 0 && element("span", { class: "soft" }, ` ${counted(hits, "hit")}`),
    list("ul", "", children));
}
