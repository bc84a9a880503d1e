// The views of several scenarios: side by side in the long run, and forecast from the log's end.

import { Inquiry, leaveQuestion, sectionsOf } from "./answer.js";
import { button, element, fill } from "./dom.js";
import { counted } from "./format.js";
import { control } from "./report.js";
import { MOST_PINS, asChanges } from "./scenarios.js";
import { downloadScenario } from "./server.js";

/**
 * @typedef {import("./scenarios.js").Scenario} Scenario
 * @typedef {import("./scenarios.js").Scenarios} Scenarios
 * @typedef {import("./server.js").Model} Model
 * @typedef {import("./main.js").View} View
 */

const HORIZONS = [7, 14, 28, 56, 91, 182];

/**
 * @param {Model} model
 * @param {Scenarios} scenarios
 */
export function sideBySideView(model, scenarios) {
  const note = "All scenarios here share one warm-up, so a figure can differ a little from the one that a scenario has alone.";
  return pinnedView(model, scenarios, element("p", { className: "note" }, note), (changes) => (changes.length > 0 ? { kind: "compare", scenarios: changes } : null));
}

/**
 * @param {Model} model
 * @param {Scenarios} scenarios
 * @returns {View}
 */
export function forecastView(model, scenarios) {
  if (!model.can_forecast) {
    const text = "A forecast starts from the cases that are running now, and a model does not hold them. Start the workbench on a log, or give one with ";
    return { element: element("p", { className: "page" }, text, element("code", {}, "--state LOG"), ".") };
  }
  const options = HORIZONS.map((days) => element("option", { value: String(days), selected: days === 14 }, counted(days, "day")));
  const horizon = element("select", { onchange: () => view.show?.() }, ...options);
  const label = element("label", {}, "From the log's end, look ahead ", horizon);
  const view = pinnedView(model, scenarios, label, (changes) => ({ kind: "forecast", scenarios: changes, horizon_days: Number(horizon.value) }));
  return view;
}

/**
 * @param {Model} model
 * @param {Scenarios} scenarios
 * @param {HTMLElement} options
 * @param {(changes: object[]) => object | null} question Null if there is nothing to ask.
 * @returns {View}
 */
function pinnedView(model, scenarios, options, question) {
  const view = element("div", { className: "page" });
  const cards = element("div", { className: "pins", tabIndex: -1 });
  const report = element("div", { className: "fades" });
  const inquiry = new Inquiry(view, model, (answer) => {
    const sections = sectionsOf(answer);
    sections.querySelector("#assumptions")?.remove();
    fill(report, sections);
    control(report);
    return report.querySelector("h2")?.textContent ?? "";
  });
  const result = element("div", {}, element("div", { className: "heading" }, options, inquiry.reportButton), inquiry.status, report, inquiry.record);

  const show = () => {
    const { current, pins, twin, namesake } = scenarios;
    const isWorthShowing = current.settings.length > 0 && !twin && !namesake && pins.length < MOST_PINS;
    const shown = isWorthShowing ? [...pins, current] : pins;
    const changes = shown.map(asChanges);
    /**
     * @param {Scenario} scenario
     * @param {number} position
     */
    const card = (scenario, position) => {
      /**
       * @param {string} text
       * @param {() => unknown} act
       */
      const action = (text, act) => button(text, act, { className: "link", ariaLabel: `${text}: ${scenario.name}` });
      const isPinned = pins.includes(scenario);
      const edit = () => {
        scenarios.edit(scenario);
        location.hash = "what-if";
      };
      const togglePin = () => {
        if (isPinned) scenarios.unpin(scenario);
        else scenarios.pin();
        if (isPinned && scenario === twin) scenarios.startAnew();
        show();
        cards.focus();
      };
      return element(
        "article",
        { className: isPinned ? "" : "unpinned" },
        element("h3", {}, scenario.name),
        element("ul", {}, ...scenario.settings.map(({ words }) => element("li", {}, words))),
        element("p", { className: "actions" }, action("Edit", edit), action("Download", () => downloadScenario(changes, position)), action(isPinned ? "Remove" : "Pin", togglePin)),
      );
    };
    const hint = element("p", { className: "note" }, "No scenario is pinned. Make one under ", element("a", { href: "#what-if" }, "What if"), " and pin it, and it appears here.");
    fill(cards, ...(shown.length > 0 ? shown.map(card) : [hint]));
    const asked = question(changes);
    result.hidden = !asked;
    if (asked) inquiry.ask(asked, true);
    else leaveQuestion();
  };
  fill(view, cards, result);
  return { element: view, show };
}
