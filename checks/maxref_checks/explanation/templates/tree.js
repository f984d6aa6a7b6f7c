// The list of steps. Only the rows in sight exist, so its size and depth cost nothing to draw.

const ROW_HEIGHT = 28;
const INDENT = 15;
const SHARE_FOR_INDENTS = 0.3;

class Tree {
  constructor(onSelect) {
    this.view = document.getElementById("tree");
    this.rows = document.getElementById("rows");
    this.onSelect = onSelect;
    this.rule = null;
    this.selected = INPUT;
    this.shown = [];
    // A row that is replaced between the press and the release of a button loses the click.
    const drawIfMoved = () => this.frame !== this.drawnFrame && this.draw();
    this.view.addEventListener("scroll", drawIfMoved);
    this.view.addEventListener("click", (event) => this.clicked(event.target));
    new ResizeObserver(drawIfMoved).observe(this.view);
  }

  get rowsInSight() {
    return Math.ceil(this.view.clientHeight / ROW_HEIGHT);
  }

  get firstInSight() {
    return Math.floor(this.view.scrollTop / ROW_HEIGHT);
  }

  get frame() {
    return [this.firstInSight, this.rowsInSight, this.view.clientWidth].join();
  }

  /** A step that is hidden is brought into sight, at the cost of the filter if need be. */
  select(step, centred = false) {
    if (!step) return;
    if (!this.shown.includes(step)) {
      if (step.rule !== this.rule) this.rule = null;
      for (let up = step.above; up; up = up.above) up.open = true;
      this.list();
    }
    this.selected = step;
    this.scrollTo(this.shown.indexOf(step) * ROW_HEIGHT, centred);
    this.draw();
    this.onSelect(step);
  }

  move(rows) {
    const place = this.shown.indexOf(this.selected) + rows;
    this.select(this.shown[Math.max(0, Math.min(place, this.shown.length - 1))]);
  }

  /** Shows only the steps of one rule, as a flat list, or with null the whole tree again. */
  filter(rule) {
    this.rule = rule;
    this.list();
    const onward = this.shown.find((step) => step.index >= this.selected.index) ?? this.shown[0];
    if (rule === null || onward) this.select(rule === null ? this.selected : onward, true);
    else this.onSelect(this.selected);
  }

  foldable(step) {
    return this.rule === null && step.children.length > 0;
  }

  toggle(step) {
    if (this.foldable(step)) step.open = !step.open;
    this.list();
    this.select(step);
  }

  foldAll(open) {
    for (const step of steps) step.open = open;
    let step = this.selected;
    while (!open && step.above) step = step.above;
    this.selected = step;
    this.filter(null);
  }

  clicked(target) {
    const step = steps[target.closest(".row")?.dataset.index];
    if (step && target.closest(".twisty")) this.toggle(step);
    else this.select(step);
  }

  list() {
    this.shown = this.rule === null ? unfolded() : steps.filter((s) => s.rule === this.rule && s.number);
    this.rows.style.height = `${this.shown.length * ROW_HEIGHT}px`;
    this.draw();
  }

  scrollTo(top, centred) {
    const { scrollTop, clientHeight } = this.view;
    const nearest = Math.min(top, Math.max(scrollTop, top + ROW_HEIGHT - clientHeight));
    if (nearest === scrollTop) return;
    this.view.scrollTop = centred ? top - ROW_HEIGHT * Math.floor(this.rowsInSight / 2) : nearest;
  }

  draw() {
    this.drawnFrame = this.frame;
    const first = this.firstInSight;
    const inSight = this.shown.slice(first, first + this.rowsInSight + 1);
    const indent = this.indentation(inSight.map((step) => step.level));
    const views = inSight.map((step, i) => this.rowView(step, first + i, indent(step.level)));
    this.rows.replaceChildren(...views);
    if (inSight.includes(this.selected)) {
      this.view.setAttribute("aria-activedescendant", `row-${this.selected.number}`);
    } else this.view.removeAttribute("aria-activedescendant");
  }

  /** Deep in the tree, indents count from the highest level in sight, and shrink to fit. */
  indentation(levels) {
    if (this.rule !== null) return () => 0;
    const room = this.view.clientWidth * SHARE_FOR_INDENTS;
    const deepest = Math.max(...levels);
    const base = Math.max(0, Math.min(...levels, deepest - Math.floor(room / INDENT)));
    const width = Math.min(INDENT, room / (deepest - base));
    this.rows.style.setProperty("--indent", `${width}px`);
    return (level) => (level - base) * width;
  }

  rowView(step, place, indent) {
    const folded = this.foldable(step) && !step.open;
    const guides = element("span", "guides");
    guides.style.width = `${indent}px`;
    const row = element(
      "div",
      `row ${step.check ?? ""}`,
      element("span", "number", step !== INPUT && String(step.number)),
      guides,
      element("span", "twisty"),
      element("bdi", `tag ${step.kind}`, step.title),
      element("span", "summary", math(step.summary)),
      folded && element("span", "folded", `+${step.last - step.index}`),
    );
    Object.assign(row, { id: `row-${step.number}`, role: "treeitem" });
    const flat = this.rule !== null;
    row.ariaSelected = step === this.selected;
    row.ariaLevel = flat ? 1 : step.level + 1;
    row.ariaPosInSet = flat ? place + 1 : step.place;
    row.ariaSetSize = (flat ? this.shown : step.siblings).length;
    if (this.foldable(step)) row.ariaExpanded = step.open;
    row.dataset.index = step.index;
    Object.assign(row.style, { top: `${place * ROW_HEIGHT}px`, height: `${ROW_HEIGHT}px` });
    return row;
  }
}
