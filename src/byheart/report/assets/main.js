// Ties the views together. The selection lives in the address, so Back and links to a function work.

const program = await loadProgram();
const filter = { scope: program.root, verdict: null };
const select = (node) => (location.hash = node);
const treemap = new Treemap(program, (scope) => refresh({ scope }));
const table = new Table(program, select);
const detail = new Detail(program, select);
let searchTexts;

function refresh(change = {}) {
  Object.assign(filter, change);
  const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  if (words.length) {
    searchTexts ??= program.reason.map((reason, node) => `${program.title(node)} ${program.texts[reason]}`.toLowerCase());
  }
  const isListed = new Uint8Array(program.size);
  const counts = program.verdicts.map(() => 0);
  for (const node of filter.scope.functions) {
    if (!words.every((word) => searchTexts[node].includes(word))) continue;
    counts[program.verdict[node]]++;
    isListed[node] = filter.verdict === null || filter.verdict === program.verdict[node];
  }
  byId("verdicts").querySelectorAll("button").forEach((button, index) => {
    button.setAttribute("aria-pressed", filter.verdict === index);
    button.querySelector("b").textContent = formatCount(counts[index]);
  });
  treemap.show(filter.scope, isListed);
  table.show(isListed);
}

function showSelection() {
  const asked = Number.parseInt(location.hash.slice(1), 10);
  const node = asked >= 0 && asked < program.callees.length ? asked : table.nodes[0];
  if (node === undefined) return;
  table.highlight(node);
  detail.show(node);
}

function describeTotals() {
  const totals = [counted(program.size, program.noun), counted(Object.keys(program.entries).length, "entry point")];
  const sum = (field) => Object.values(program.usage).reduce((total, usage) => total + usage[field], 0);
  if (program.hasUsage) totals.push(counted(sum("hits"), "hit"), `${formatDuration(sum("saved_ns"))} saved`);
  return totals.join(" · ");
}

byId("verdicts").append(
  ...program.verdicts.map(([name, meaning], index) =>
    element(
      "button",
      { class: name, title: meaning, click: () => refresh({ verdict: filter.verdict === index ? null : index }) },
      element("span", { class: "dot" }, name),
      element("b", {}),
    ),
  ),
);
byId("search").addEventListener("input", () => refresh());
addEventListener("hashchange", showSelection);
addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target === byId("search")) return;
  event.preventDefault();
  byId("search").focus();
});
byId("totals").textContent = describeTotals();
refresh();
showSelection();
