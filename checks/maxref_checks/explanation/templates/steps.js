// The steps as a tree. They come in preorder, so nothing here needs recursion.

const data = JSON.parse(document.getElementById("data").textContent);
const rules = new Map(data.rules.map(([label, lemma, statement]) => [label, { lemma, statement }]));

const INPUT = { number: "input", kind: "input", title: "Input", summary: "the formula as read" };
const steps = [INPUT, ...data.steps];
const byNumber = new Map(steps.map((step) => [String(step.number), step]));
const numbered = (number) => byNumber.get(String(number));

const roots = [];
steps.forEach((step, index) => {
  const above = step.number === 0 ? INPUT : numbered(step.parent);
  const siblings = above ? above.children : roots;
  Object.assign(step, { index, above, siblings, place: siblings.push(step), children: [] });
  Object.assign(step, { level: above ? above.level + 1 : 0, last: index, open: true });
});
for (const step of steps.toReversed()) {
  if (step.above) step.above.last = Math.max(step.above.last, step.last);
}

/** The steps that no closed step hides. */
function unfolded() {
  const shown = [];
  for (let i = 0; i < steps.length; i = steps[i].open ? i + 1 : steps[i].last + 1) {
    shown.push(steps[i]);
  }
  return shown;
}

/** What a step does to the formula. A branch has its branching's change. */
function changesOf(step) {
  return step.branch ? [step.above.changes[step.branch - 1]] : (step.changes ?? []);
}

/** The formula that a step speaks of, or null if some step on the way to it was left out. */
function formulaAt(step) {
  const weights = new Map();
  const add = (clauses, sign) => {
    for (const [clause, weight] of clauses) {
      weights.set(clause, (weights.get(clause) ?? 0n) + sign * BigInt(weight));
    }
  };
  let start = data.input;
  for (let number = step.branch ? step.number : step.origin; number; ) {
    const origin = numbered(number);
    if (!origin) return null;
    const [change] = changesOf(origin);
    if (origin.kind === "component") {
      start = change.before;
      break;
    }
    add(change.before, -1n);
    add(change.after, 1n);
    number = origin.origin;
  }
  add(start, 1n);
  const left = [...weights].filter(([, weight]) => weight > 0n);
  return left.sort(([a], [b]) => a - b).map(([clause, weight]) => [clause, String(weight)]);
}
