// The first step from a log: its columns and filters, with the counts in view.

import { button, element, fill, reportSections } from "./dom.js";
import { ReadingForm } from "./reading.js";
import { control } from "./report.js";
import { ask } from "./server.js";

/** @typedef {import("./server.js").Log} Log */

/**
 * @param {Log} first
 * @param {import("./server.js").Model | null} model
 * @returns {import("./main.js").View}
 */
export function logView(first, model) {
  const view = element("div", { className: "log" });
  const [counts, details] = [element("dl", { className: "facts fades" }), element("div", { className: "fades" })];
  const status = element("span", { className: "detail", role: "status" });
  const failure = element("p", { className: "notice bad", role: "alert", hidden: true });
  const build = button("", fit, { className: "button primary" });
  const form = new ReadingForm(first.reading, read);
  let isSettled = true;

  /**
   * @param {string} state
   * @param {string} words
   */
  function enter(state, words) {
    const isBuilt = JSON.stringify(model?.reading) === JSON.stringify(form.reading);
    view.dataset.answer = state;
    [status.textContent, failure.textContent] = state === "failed" ? ["", words] : [words, ""];
    failure.hidden = state !== "failed";
    build.textContent = model ? "Build the model again" : "Build the model";
    build.disabled = isBuilt;
    if (state === "final" && model) status.textContent = isBuilt ? "The model was built from the log as it is read here." : "That drops the present scenarios.";
  }

  /** @param {Log} log */
  function show(log) {
    isSettled = true;
    form.offer(log);
    enter(log.error ? "failed" : "final", log.error ?? "");
    if (!log.summary) return;
    const { cases, events, activities, resources, period } = log.summary;
    /** @type {[string, string][]} */
    const facts = Object.entries({ Cases: cases, Events: events, Activities: activities, Resources: resources }).map(([label, count]) => [label, count.toLocaleString("en")]);
    facts.push(["From", period.start.slice(0, 10)], ["To", period.end.slice(0, 10)]);
    fill(counts, ...facts.map(([label, value]) => element("div", {}, element("dt", {}, label), element("dd", {}, element("b", {}, value)))));
    fill(details, reportSections(log.html ?? ""));
    control(details);
  }

  function read() {
    isSettled = false;
    enter("working", "Reading…");
    void ask({ kind: "read", reading: form.reading }, { answer: show, failed: (message) => enter("failed", message) });
  }

  function fit() {
    isSettled = false;
    enter("building", "Starting…");
    const done = () => {
      history.replaceState(null, "", "#what-if");
      location.reload();
    };
    void ask({ kind: "fit", reading: form.reading }, { stage: (stage) => enter("building", `${stage}…`), done, failed: (message) => enter("failed", message) });
  }

  show(first);
  const head = element("div", { className: "counts" }, counts, element("p", { className: "actions" }, build, status, element("progress", { ariaLabel: "Working" })), failure);
  fill(view, form.element, element("div", {}, head, details));
  return { element: view, show: () => isSettled || read() };
}
