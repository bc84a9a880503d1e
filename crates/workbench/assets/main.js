// Opens the workbench, and shows the view that the address names.

import { leaveQuestion } from "./answer.js";
import { complain, element, fill } from "./dom.js";
import { logView } from "./log.js";
import { modelView } from "./model.js";
import { forecastView, sideBySideView } from "./pinned.js";
import { Scenarios } from "./scenarios.js";
import { loadState } from "./server.js";
import { whatIfView } from "./what-if.js";

/**
 * @typedef {object} View
 * @property {HTMLElement} element
 * @property {() => unknown} [show] Called each time that it has been put on the page.
 */

/** @param {import("./server.js").State} state */
function open({ title, log, model }) {
  const [heading, nav, main] = ["h1", "nav", "main"].map((tag) => document.querySelector(tag));
  if (!heading || !nav || !main) return;
  document.title = `${title} · flowtwin`;
  heading.textContent = title;

  /** @type {Map<string, { link: HTMLAnchorElement, make: () => View, view?: View }>} */
  const views = new Map();
  /**
   * @param {string} id
   * @param {string} label
   * @param {() => View} make
   */
  const add = (id, label, make) => {
    const link = element("a", { href: `#${id}` }, label);
    views.set(id, { link, make });
    return nav.appendChild(link);
  };
  if (log) add("log", "Log", () => logView(log, model));
  if (model) {
    const scenarios = new Scenarios(model.number);
    add("model", "Model", () => modelView(model));
    add("what-if", "What if", () => whatIfView(model, scenarios));
    const pins = add("side-by-side", "Side by side", () => sideBySideView(model, scenarios)).appendChild(element("b"));
    add("forecast", "Forecast", () => forecastView(model, scenarios));
    scenarios.watch(() => (pins.textContent = scenarios.pins.length > 0 ? ` ${scenarios.pins.length}` : ""));
  }

  // Only one view is on the page at a time, since the sections of different reports share their ids.
  const show = () => {
    const chosen = views.get(location.hash.slice(1)) ?? views.get("what-if") ?? views.get("log");
    if (!chosen) return;
    leaveQuestion();
    views.forEach((one) => (one.link.ariaCurrent = one === chosen ? "page" : null));
    chosen.view ??= chosen.make();
    fill(main, chosen.view.element);
    chosen.view.show?.();
    main.scrollTo(0, 0);
  };
  addEventListener("hashchange", show);
  show();
}

loadState().then(open).catch(complain);
