// The controls, the keys and the address, tied to the tree.

const byId = (id) => document.getElementById(id);
const labels = JSON.parse(byId("labels").textContent);
const countButtons = [...byId("counts").querySelectorAll("button")];
const tree = new Tree(selected);
const total = data.steps.filter((step) => step.number).length;
let addressTimer;

function selected(step) {
  showDetail(step);
  const place = labels.indexOf(tree.rule);
  byId("filter").value = place < 0 ? "" : place;
  countButtons.forEach((button, i) => (button.ariaPressed = i === place));
  const extent = place < 0 ? `Steps: ${total}` : `Steps of this rule: ${tree.shown.length}`;
  byId("status").textContent = `${extent} · selected: ${step.number}, at depth ${step.level}`;
  // Browsers limit how often the address may change, and a held key would pass that limit.
  clearTimeout(addressTimer);
  addressTimer = setTimeout(() => history.replaceState(null, "", `#step-${step.number}`), 200);
}

const stepOf = (address) => numbered(/#step-(\w+)$/.exec(address)?.[1]);

function goTo(step) {
  tree.select(step, true);
  tree.view.focus({ preventScroll: true });
}

function sameRule(direction) {
  const { rule, kind, index } = tree.selected;
  const alike = steps.filter((step) => step.rule === rule && (rule || step.kind === kind));
  goTo(direction > 0 ? alike.find((s) => s.index > index) : alike.findLast((s) => s.index < index));
}

function inward(step) {
  if (!tree.foldable(step)) return;
  if (step.open) tree.select(step.children[0]);
  else tree.toggle(step);
}

function outward(step) {
  if (tree.foldable(step) && step.open) tree.toggle(step);
  else tree.select(step.above);
}

function switchTheme() {
  const root = document.documentElement;
  const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  root.dataset.theme = (root.dataset.theme ?? preferred) === "dark" ? "light" : "dark";
}

const KEYS_OF_THE_TREE = {
  ArrowDown: () => tree.move(1),
  ArrowUp: () => tree.move(-1),
  ArrowRight: () => inward(tree.selected),
  ArrowLeft: () => outward(tree.selected),
  PageDown: () => tree.move(tree.rowsInSight - 1),
  PageUp: () => tree.move(1 - tree.rowsInSight),
  Home: () => tree.move(-Infinity),
  End: () => tree.move(Infinity),
  Enter: () => tree.toggle(tree.selected),
  " ": () => tree.toggle(tree.selected),
};
const KEYS_OF_THE_PAGE = {
  j: () => tree.move(1),
  k: () => tree.move(-1),
  n: () => sameRule(1),
  p: () => sameRule(-1),
  f: () => detail.querySelector(".whole summary")?.click(),
  b: () => byId("to-bad-step")?.click(),
  g: () => byId("go-to").focus(),
  t: switchTheme,
  "/": () => byId("filter").focus(),
  "?": () => byId("keys").showModal(),
};
const KEYS_OF_A_FIELD = {
  Enter: () => (document.activeElement === byId("go-to") ? goToTyped() : goTo(tree.selected)),
};

function goToTyped() {
  const field = byId("go-to");
  const step = numbered(field.value.trim());
  field.ariaInvalid = !step;
  if (!step) return byId("status").replaceChildren(`No step ${field.value} is shown here`);
  field.value = "";
  goTo(step);
}

function showAll() {
  tree.filter(null);
  tree.view.focus();
}

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || byId("keys").open) return;
  const inTree = event.target === tree.view || event.target === document.body;
  const keys = event.target.matches("input, select")
    ? KEYS_OF_A_FIELD
    : { ...KEYS_OF_THE_PAGE, ...(inTree && KEYS_OF_THE_TREE) };
  const action = event.key === "Escape" ? showAll : keys[event.key];
  if (!action) return;
  event.preventDefault();
  action();
});

document.addEventListener("click", (event) => {
  const step = stepOf(event.target.closest("a")?.hash);
  if (!step) return;
  history.replaceState(null, "", `#step-${tree.selected.number}`); // For the back button.
  goTo(step);
});
window.addEventListener("hashchange", () => goTo(stepOf(location.hash)));

countButtons.forEach((button, i) => {
  button.addEventListener("click", () => {
    tree.filter(tree.rule === labels[i] ? null : labels[i]);
    tree.view.focus();
  });
});
byId("filter").addEventListener("change", ({ target }) => tree.filter(labels[target.value] ?? null));
byId("collapse").addEventListener("click", () => tree.foldAll(false));
byId("expand").addEventListener("click", () => tree.foldAll(true));
byId("theme").addEventListener("click", switchTheme);
byId("show-keys").addEventListener("click", () => byId("keys").showModal());

goTo(stepOf(location.hash) ?? numbered(document.body.dataset.start));
