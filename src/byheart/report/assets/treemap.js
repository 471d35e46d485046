// Two levels of packages as a treemap. Each tile is striped by the verdicts of its functions.

const MIN_TILE_AREA = 24;

// Squarified layout (Bruls, Huizing and van Wijk): fills the short side while that keeps tiles squarer.
function squarify(items, { x, y, width, height }) {
  const scale = (width * height) / items.reduce((sum, item) => sum + item.weight, 0);
  const placed = [];
  for (let start = 0, end; start < items.length; start = end) {
    const side = Math.min(width, height);
    let area = 0;
    let worst = Infinity;
    for (end = start; end < items.length; end++) {
      const grown = area + items[end].weight * scale;
      const square = (grown / side) ** 2;
      const ratio = Math.max((items[start].weight * scale) / square, square / (items[end].weight * scale));
      if (ratio > worst) break;
      [area, worst] = [grown, ratio];
    }
    const thickness = area / side;
    const isColumn = width >= height;
    let offset = 0;
    for (const item of items.slice(start, end)) {
      const length = (item.weight * scale) / thickness;
      const box = isColumn
        ? { x, y: y + offset, width: thickness, height: length }
        : { x: x + offset, y, width: length, height: thickness };
      placed.push([item, box]);
      offset += length;
    }
    if (isColumn) [x, width] = [x + thickness, width - thickness];
    else [y, height] = [y + thickness, height - thickness];
  }
  return placed.filter(([, box]) => box.width * box.height >= MIN_TILE_AREA);
}

class Treemap {
  constructor(program, onOpen) {
    this.program = program;
    this.onOpen = onOpen;
    this.measures = [{ name: `${program.noun}s`, weigh: () => 1, format: (n) => counted(n, program.noun) }];
    if (Object.keys(program.usage).some((node) => program.saved(node) > 0)) {
      this.measures.push({ name: "time saved", weigh: (n) => Math.max(program.saved(n), 0), format: formatDuration });
    }
    byId("measure").append(...this.measures.map(({ name }) => element("option", {}, `Size by ${name}`)));
    byId("measure").hidden = this.measures.length === 1;
    byId("measure").addEventListener("change", () => this.#draw());
    new ResizeObserver(() => this.#draw()).observe(byId("tiles"));
  }

  show(scope, isShown) {
    Object.assign(this, { scope, isShown });
    const crumbs = [];
    for (let step = scope; step; step = step.parent) {
      crumbs.unshift(element("button", { click: () => this.onOpen(step) }, step.name));
    }
    byId("crumbs").replaceChildren(...crumbs);
    this.#draw();
  }

  #draw() {
    this.measure = this.measures[byId("measure").selectedIndex];
    const { clientWidth: width, clientHeight: height } = byId("tiles");
    const tiles = document.createDocumentFragment();
    for (const [item, box] of squarify(this.#parts(this.scope), { x: 0, y: 0, width, height })) {
      if (item.scope === this.scope || !item.scope.children.size || box.width < 70 || box.height < 56) {
        tiles.append(this.#tile(item, box));
        continue;
      }
      tiles.append(this.#button("group", item, box, "", true));
      const inside = { x: box.x + 4, y: box.y + 22, width: box.width - 8, height: box.height - 26 };
      for (const [part, partBox] of squarify(this.#parts(item.scope), inside)) tiles.append(this.#tile(part, partBox));
    }
    byId("tiles").replaceChildren(tiles);
  }

  // The children of a scope, and one more part for the functions that it holds itself.
  #parts(scope) {
    const parts = [...scope.children.values()].map((child) => this.#weigh(child));
    const own = this.#weigh(scope);
    own.shares = own.shares.map((share, index) => parts.reduce((rest, part) => rest - part.shares[index], share));
    own.weight = own.shares.reduce((sum, share) => sum + share);
    return [...parts, own].filter((part) => part.weight > 0).sort((a, b) => b.weight - a.weight);
  }

  #weigh(scope) {
    const shares = this.program.verdicts.map(() => 0);
    for (const node of scope.functions) {
      if (this.isShown[node]) shares[this.program.verdict[node]] += this.measure.weigh(node);
    }
    return { scope, shares, weight: shares.reduce((sum, share) => sum + share) };
  }

  #tile(item, box) {
    let reached = 0;
    const stripes = item.shares.map((share, index) => {
      reached += (100 * share) / item.weight;
      return `var(--${this.program.verdicts[index][0]}) 0 ${reached}%`;
    });
    const background = `background:linear-gradient(0deg,${stripes})`;
    return this.#button("tile", item, box, background, box.width > 44 && box.height > 24);
  }

  #button(kind, { scope, shares, weight }, { x, y, width, height }, style, isLabelled) {
    const lines = shares.map((share, index) => share && `${this.program.verdicts[index][0]}: ${this.measure.format(share)}`);
    return element(
      "button",
      {
        class: kind,
        style: `left:${x}px;top:${y}px;width:${width}px;height:${height}px;${style}`,
        title: [`${scope.name}: ${this.measure.format(weight)}`, ...lines.filter(Boolean)].join("\n"),
        tabindex: kind === "group" ? 0 : -1,
        click: () => this.onOpen(scope),
      },
      isLabelled && element("span", {}, scope.name),
    );
  }
}
