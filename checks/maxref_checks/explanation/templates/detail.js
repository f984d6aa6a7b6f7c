// The pane that shows one step in full.

const detail = document.getElementById("detail");
const MAX_ANCESTORS_SHOWN = 3;
let wholeFormulaOpen = false;

function showDetail(step) {
  const matched = (step.branch ? step.above : step).matched;
  const sections = [
    pathView(step),
    headingView(step),
    step.check === "unsound" && causeView(),
    askedView(step),
    step === INPUT ? inputView() : stepView(step, matched),
  ];
  detail.replaceChildren(...sections.flat(2).filter(Boolean));
  detail.scrollTop = 0;
}

function stepView(step, matched) {
  return [
    statementView(step),
    factsView(step, matched),
    changesOf(step).map((change, i) => changeView(step, change, i, matched)),
    step.cores && coresView(step.cores),
    checkView(step),
    step.check === "unsound" && evidenceView(),
    wholeFormulaView(step, matched),
  ];
}

function inputView() {
  return [fromTemplate("about-input"), element("h3", "", "The formula"), clausesView(data.input)];
}

function fromTemplate(id) {
  const copy = document.getElementById(id).content.cloneNode(true);
  for (const node of copy.querySelectorAll(".math")) node.replaceChildren(math(node.textContent));
  return copy;
}

function askedView(step) {
  const asked = document.getElementById("why-not")?.dataset.step === String(step.number);
  return asked && fromTemplate("why-not");
}

function linkTo(step, text) {
  return Object.assign(element("a", "", element("bdi", "", text)), { href: `#step-${step.number}` });
}

function pathView(step) {
  const path = [];
  for (let up = step.above; up && path.length < 2 * MAX_ANCESTORS_SHOWN; up = up.above) {
    path.unshift(linkTo(up, up.title), " › ");
  }
  const hidden = step.level - path.length / 2;
  const here = step === INPUT ? "before the first step" : `step ${step.number}`;
  return element("nav", "path muted", hidden > 0 && `… ${hidden} above › `, path, here);
}

function headingView(step) {
  const tag = element("bdi", `tag ${step.kind}`, step.title);
  const lemma = rules.get(step.rule)?.lemma;
  const summary = element("span", "summary", math(step.summary));
  return element("h2", "", tag, " ", summary, " ", lemma && element("span", "lemma", lemma));
}

function statementView(step) {
  const paragraphs = rules.get(step.rule)?.statement ?? [];
  const views = paragraphs.map((text) => element("p", "", math(text)));
  return views.length && element("blockquote", "", views);
}

function factsView(step, matched) {
  const rows = (step.facts ?? []).map(([name, text]) => [name, math(text)]);
  if (matched) rows.unshift(["matched", matchedView(matched)]);
  const cells = rows.flatMap(([name, view]) => [element("dt", "", name), element("dd", "", view)]);
  return element("dl", "facts", cells);
}

function matchedView(matched) {
  const marks = new Marks(matched);
  const value = ({ literal, literals, kind }) =>
    literal
      ? [literalView(literal, marks, false), " ", element("span", "kind", kind)]
      : math(literals.map(literalText).join(" ") || "∅");
  const view = (match) => element("span", "", element("bdi", "", math(match.name)), " = ", value(match));
  return element("div", "matched", spaced(matched.map(view)));
}

function changeView(step, change, i, matched) {
  const side = (name, clauses, marks) =>
    element("div", `side ${name}`, element("span", "side-name", name), clausesView(clauses, marks));
  if (step.kind === "component") {
    return element("section", "change", side("clauses", change.before));
  }
  const entered = step.children.find((child) => child.branch === i + 1);
  const name = `Branch ${i + 1}`;
  const branch = step.kind === "branching" && [
    entered ? linkTo(entered, name) : element("b", "", name),
    !entered && element("span", "kind", data.omitted ? " not shown" : " not entered"),
  ];
  return element(
    "section",
    "change",
    change.action && !step.branch && element("h4", "", branch, math(change.action)),
    side("before", change.before, new Marks(matched, change.assign)),
    side("after", change.after, new Marks(matched)),
  );
}

function coresView(cores) {
  const view = ([weight, clauses]) =>
    element("div", "side", element("span", "side-name", `costs ${weight}`), clausesView(clauses));
  const heading = element("h4", "", "Cores: no assignment satisfies all the clauses of one");
  return element("section", "change", heading, cores.map(view));
}

function checkView(step) {
  const claim = step.claim && element("p", "claim", math(step.claim));
  return element("section", `check ${step.check}`, claim, element("p", "", `${step.confirmation}.`));
}

function causeView() {
  return element("p", "cause", document.querySelector("#outcome b").textContent);
}

function evidenceView() {
  const view = ([heading, clauses]) => [element("h4", "", heading), clausesView(clauses)];
  return element("section", "evidence", element("h3", "", "The evidence"), data.evidence.flatMap(view));
}

/** Worked out only when it is opened, since it costs the whole way from the input. */
function wholeFormulaView(step, matched) {
  const view = element("details", "whole", element("summary", "", "The whole formula here"));
  const fill = () => {
    view.open = wholeFormulaOpen;
    if (!view.open || view.childElementCount > 1) return;
    const formula = formulaAt(step);
    const unknown = element("p", "muted", "The steps that lead here are beyond the limit.");
    view.append(formula ? clausesView(formula, new Marks(matched)) : unknown);
  };
  // Not on "toggle", which may come only after the next key has replaced this view.
  view.firstChild.addEventListener("click", (event) => {
    event.preventDefault();
    wholeFormulaOpen = !wholeFormulaOpen;
    fill();
  });
  fill();
  return view;
}
