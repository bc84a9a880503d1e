/** Below this scale the map's text cannot be read, so a wide map scrolls instead. */
const LEGIBLE = 0.62;
/** A map is not made smaller than this to fit the window's height. Its frame grows instead. */
const COMFORTABLE = 0.85;

/** @param {Element} figure */
function controlMap(figure) {
  const slider = figure.querySelector("input");
  const caption = figure.querySelector("output");
  const frame = figure.querySelector(".scroll");
  if (!slider || !caption || !(frame instanceof HTMLElement)) return;
  const levels = [...frame.querySelectorAll("div")];
  const shown = () => levels[slider.valueAsNumber]?.querySelector("svg");
  let scale = 1;

  /** @param {number} wanted */
  const zoom = (wanted) => {
    const svg = shown();
    if (!svg) return;
    const across = (frame.scrollLeft + frame.clientWidth / 2) / frame.scrollWidth;
    const down = frame.scrollTop && (frame.scrollTop + frame.clientHeight / 2) / frame.scrollHeight;
    scale = Math.min(3, Math.max(0.02, wanted));
    svg.style.width = `${svg.viewBox.baseVal.width * scale}px`;
    frame.scrollTo(across * frame.scrollWidth - frame.clientWidth / 2, down * frame.scrollHeight - frame.clientHeight / 2);
  };
  const fittingWidth = () => Math.min(1, (frame.offsetWidth - 4) / (shown()?.viewBox.baseVal.width || 1));
  /** The scale at which the window holds all of it. */
  const fitting = () => {
    frame.style.maxHeight = "";
    const height = parseFloat(getComputedStyle(frame).maxHeight) - 4;
    return Math.min(fittingWidth(), height / (shown()?.viewBox.baseVal.height || 1) || 1);
  };
  const show = () => {
    levels.forEach((level, position) => (level.hidden = position !== slider.valueAsNumber));
    caption.value = levels[slider.valueAsNumber]?.dataset.caption ?? "";
    zoom(Math.max(LEGIBLE, fitting(), Math.min(COMFORTABLE, fittingWidth())));
    if (scale > fitting() && scale <= fittingWidth()) frame.style.maxHeight = `${frame.scrollHeight + 4}px`;
    const start = shown()?.querySelector(".terminal")?.getBoundingClientRect();
    frame.scrollBy((start?.x ?? 0) - frame.getBoundingClientRect().x - frame.clientWidth / 2, -frame.scrollTop);
  };

  slider.addEventListener("input", show);
  for (const button of figure.querySelectorAll("button")) {
    button.addEventListener("click", () => zoom(button.dataset.zoom === "fit" ? fitting() : scale * Number(button.dataset.zoom)));
  }
  frame.addEventListener("pointermove", (event) => {
    if (event instanceof PointerEvent && event.pointerType === "mouse" && event.buttons === 1) {
      frame.scrollBy(-event.movementX, -event.movementY);
    }
  });
  show();
}

/**
 * Each row and its details share a tbody. Missing numbers go last in both directions.
 * @param {HTMLTableElement} table
 * @param {HTMLTableCellElement} heading
 */
function sortBy(table, heading) {
  const numeric = "number" in heading.dataset;
  const ascending = heading.ariaSort ? heading.ariaSort === "descending" : !numeric;
  table.querySelectorAll("th").forEach((other) => (other.ariaSort = null));
  heading.ariaSort = ascending ? "ascending" : "descending";
  const collator = new Intl.Collator(undefined, { numeric: true });
  const rows = [...table.tBodies].map((body) => {
    const cell = body.rows[0]?.cells[heading.cellIndex];
    return { body, text: cell?.textContent ?? "", value: parseFloat(cell?.dataset.value ?? "") };
  });
  rows.sort((a, b) => {
    const order = numeric ? a.value - b.value : collator.compare(a.text, b.text);
    return Number.isNaN(order) ? Number(Number.isNaN(a.value)) - Number(Number.isNaN(b.value)) : ascending ? order : -order;
  });
  table.append(...rows.map((row) => row.body));
}

/** @param {Element} block */
function controlTable(block) {
  const table = block.querySelector("table");
  const search = block.querySelector("input");
  const found = block.querySelector("output");
  if (!table) return;
  table.addEventListener("click", (event) => {
    const button = event.target instanceof Element ? event.target.closest("button") : null;
    const heading = button?.closest("th");
    const details = button?.closest("tbody")?.rows[1];
    if (heading) sortBy(table, heading);
    if (button && details) {
      details.hidden = !details.hidden;
      button.ariaExpanded = String(!details.hidden);
    }
  });
  search?.addEventListener("input", () => {
    const wanted = search.value.trim().toLowerCase();
    const bodies = [...table.tBodies];
    for (const body of bodies) {
      body.hidden = ![...(body.rows[0]?.cells ?? [])].some((cell) => cell.textContent?.toLowerCase().includes(wanted));
    }
    if (found) found.value = wanted && `${bodies.filter((body) => !body.hidden).length} of ${bodies.length}`;
  });
}

/**
 * Brings the maps and tables under `root` to life.
 * @param {ParentNode} root
 */
export function control(root) {
  root.querySelectorAll(".map").forEach(controlMap);
  root.querySelectorAll(".table").forEach(controlTable);
}

control(document);
