// The findings, as page.py lays them out. A node is a function, a choice or a library call, in that order.

async function loadProgram() {
  const text = atob(byId("data").textContent);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Program(await new Response(stream).json());
}

class Program {
  constructor(data) {
    Object.assign(this, data);
    this.size = data.verdict.length;
    this.hasUsage = Object.keys(data.usage).length > 0;
    this.root = this.#buildPackages();
  }

  scopeOf(node) {
    return this.texts[this.scope[node]];
  }

  title(node) {
    return [this.scopeOf(node), this.member[node]].filter(Boolean).join(".");
  }

  // The class and the method, without package or parameters.
  shortTitle(node) {
    const owner = this.scopeOf(node).split(".").pop();
    const name = [owner, this.member[node].split("(")[0]].filter(Boolean).join(".");
    return this.isChoice(node) ? `any ${name}` : name;
  }

  isChoice(node) {
    return node >= this.size && node < this.callees.length;
  }

  verdictOf(node) {
    return node < this.size ? this.verdicts[this.verdict[node]][0] : "";
  }

  saved(node) {
    return this.usage[node]?.saved_ns ?? 0;
  }

  callersOf(node) {
    const callers = [];
    this.callees.forEach((callees, caller) => callees.includes(node) && callers.push(caller));
    return callers;
  }

  blockingChain(node) {
    const chain = new Set();
    for (let link = this.blockedBy[node]; link >= 0 && link !== node && !chain.has(link); link = this.blockedBy[link]) {
      chain.add(link);
    }
    return [...chain];
  }

  // A tree of packages and classes. Each lists every function below it.
  #buildPackages() {
    const make = (name, parent) => ({ name, parent, children: new Map(), functions: [] });
    const root = make("all", null);
    const leaves = new Map();
    for (let node = 0; node < this.size; node++) {
      let scope = leaves.get(this.scope[node]);
      if (!scope) {
        scope = root;
        for (const part of this.scopeOf(node).split("$")[0].split(".")) {
          if (!scope.children.has(part)) scope.children.set(part, make(part, scope));
          scope = scope.children.get(part);
        }
        leaves.set(this.scope[node], scope);
      }
      for (; scope; scope = scope.parent) scope.functions.push(node);
    }
    joinOnlyChildren(root);
    return root;
  }
}

// Makes `com` > `example` > `app` one level, `com.example.app`.
function joinOnlyChildren(scope) {
  while (scope.children.size === 1) {
    const [only] = scope.children.values();
    if (only.functions.length < scope.functions.length || (!scope.parent && !only.children.size)) break;
    scope.name = scope.parent || scope.name !== "all" ? `${scope.name}.${only.name}` : only.name;
    scope.children = only.children;
  }
  for (const child of scope.children.values()) {
    child.parent = scope;
    joinOnlyChildren(child);
  }
}
