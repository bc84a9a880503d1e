// The main view: what can be changed, the map, and the answer.

import { Inquiry, sectionsOf } from "./answer.js";
import { button, element, fill } from "./dom.js";
import { Editors, isChanged } from "./editors.js";
import { flowTime, otherFigures } from "./figures.js";
import { ProcessMap } from "./map.js";
import { verdictLine } from "./model.js";
import { MOST_PINS, asChanges } from "./scenarios.js";
import { downloadScenario } from "./server.js";

/**
 * @param {import("./server.js").Model} model
 * @param {import("./scenarios.js").Scenarios} scenarios
 * @returns {import("./main.js").View}
 */
export function whatIfView(model, scenarios) {
  const view = element("div", { className: "what-if" });
  const map = new ProcessMap(model, (activity) => editors.openActivity(activity));
  const editors = new Editors(scenarios, model.outline, (activities) => map.mark("chosen", (name) => activities.includes(name)));
  const [main, rest] = [element("div", { className: "fades" }), element("div", { className: "fades" })];

  const inquiry = new Inquiry(view, model, (answer) => {
    const [asIs, scenario] = answer.figures.scenarios;
    const words = sectionsOf(answer).querySelector(".answer");
    fill(main, asIs && flowTime(asIs, scenario, answer.is_final));
    fill(rest, words, otherFigures(answer.figures.scenarios, answer.is_final));
    editors.showLoads(answer);
    map.showWaiting(answer, (activity) => scenarios.get(["skip", activity]) !== undefined);
    return `${main.textContent} ${words?.querySelector("h2")?.textContent ?? ""}`;
  });
  inquiry.onLoads = (answer) => editors.showLoads(answer);
  /** @param {boolean} anew */
  const ask = (anew) => inquiry.ask({ kind: "compare", scenarios: scenarios.current.settings.length > 0 ? [asChanges(scenarios.current)] : [] }, anew);

  scenarios.watch(() => {
    map.mark("changed", (name) => isChanged(scenarios, model.outline, name));
    if (view.isConnected) ask(false);
  });
  const answer = element("section", { className: "result", ariaLabel: "Answer" }, element("div", {}, inquiry.status, main, rest, inquiry.record), scenarioPanel(scenarios, inquiry));
  fill(view, verdictLine(model), editors.element, answer, map.element);
  return {
    element: view,
    show() {
      map.show();
      ask(true);
    },
  };
}

/**
 * The current scenario's name and changes, and what can be done with it.
 * @param {import("./scenarios.js").Scenarios} scenarios
 * @param {Inquiry} inquiry
 */
function scenarioPanel(scenarios, inquiry) {
  const name = element("input", { type: "text", maxLength: 80, ariaLabel: "The scenario's name", onchange: () => scenarios.rename(name.value) });
  const changes = element("ul", { className: "changes" });
  /** @param {() => void} act Its button goes away or is disabled, so the focus needs another place. */
  const andRefocus = (act) => () => {
    act();
    panel.focus();
  };
  const pin = button("Pin", andRefocus(() => scenarios.pin()), { className: "button primary" });
  const saved = button("Download scenario", () => downloadScenario([asChanges(scenarios.current)], 0));
  const clear = button("Start anew", andRefocus(() => scenarios.startAnew()), { className: "link" });
  const panel = element(
    "div",
    { className: "scenario", tabIndex: -1, role: "group", ariaLabel: "The scenario" },
    element("div", { className: "heading" }, name, clear),
    changes,
    element("div", { className: "actions" }, pin, saved, inquiry.reportButton),
  );
  scenarios.watch(() => {
    const { current, pins, namesake, twin } = scenarios;
    const items = current.settings.map(({ path, words }) => {
      const undo = button("×", andRefocus(() => scenarios.set(null, path)), { className: "undo", ariaLabel: `Undo: ${words}`, title: "Undo" });
      return element("li", {}, element("span", {}, words), undo);
    });
    fill(changes, ...(items.length > 0 ? items : [element("li", { className: "note" }, "Nothing is changed yet. Move the volume, or open a team or an activity.")]));
    const isFull = !namesake && pins.length >= MOST_PINS;
    const isPinned = twin !== undefined && (!namesake || namesake === twin);
    name.value = current.name;
    saved.disabled = clear.disabled = items.length === 0;
    pin.disabled = items.length === 0 || isFull || isPinned;
    pin.textContent = isPinned ? "Pinned" : namesake ? "Update pin" : "Pin";
    pin.title = isPinned ? `These changes are pinned as "${twin.name}".` : isFull ? `${MOST_PINS} scenarios are pinned already.` : "Keep it, to see it side by side with others.";
  });
  return panel;
}
