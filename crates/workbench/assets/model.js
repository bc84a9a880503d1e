// How far the model can be trusted: in one line, and in full.

import { button, element, reportSections } from "./dom.js";
import { counted } from "./format.js";
import { control } from "./report.js";
import { download } from "./server.js";

/** @typedef {import("./server.js").Model} Model */

const TONES = ["good", "caution", "bad"];

/** @param {Model} model */
export function verdictLine({ validation, outline: { warnings, has_failed } }) {
  const verdict = validation ? reportSections(validation).querySelector(".answer") : null;
  const tone = TONES.find((one) => verdict?.classList.contains(one)) ?? (has_failed ? "bad" : warnings.length > 0 ? "caution" : "neutral");
  const ofFile = has_failed ? "This model failed its validation" : "A model file holds no verdict";
  const words = verdict?.querySelector("h2")?.textContent ?? ofFile + (warnings.length > 0 ? `; it has ${counted(warnings.length, "warning")}` : "");
  return element("p", { className: `verdict ${tone}` }, element("b", {}, `${words}. `), element("a", { href: "#model" }, "See what the model rests on"));
}

/**
 * @param {Model} model
 * @returns {import("./main.js").View}
 */
export function modelView({ validation, has_settings, outline: { warnings, notes } }) {
  const view = element("div", { className: "page" });
  if (validation) {
    const files = [
      button("Download model", () => download("model", "model.json")),
      button("Download this report", () => download("validation", "report.html")),
      has_settings && button("Download the log's settings", () => download("settings", "settings.toml")),
    ];
    view.append(element("p", { className: "actions" }, ...files), reportSections(validation));
  } else {
    /**
     * @param {string} title
     * @param {string} tone
     * @param {string[]} items
     */
    const list = (title, tone, items) =>
      items.length > 0 ? [element("div", { className: `list ${tone}` }, element("h3", {}, title), element("ul", {}, ...items.map((item) => element("li", {}, item))))] : [];
    const text = "A verdict needs the log. To see one here, start the workbench on the log that the model was fitted to.";
    view.append(element("p", {}, text), ...list("Warnings", "caution", warnings), ...list("What was assumed, estimated or calibrated", "neutral", notes));
  }
  let isControlled = false;
  const show = () => {
    if (!isControlled) control(view);
    isControlled = true;
  };
  return { element: view, show };
}
