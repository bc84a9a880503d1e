// A question's answer as it narrows, and how far it has come.

import { button, element, fill, reportSections, save } from "./dom.js";
import { counted } from "./format.js";
import { ask, download, stopListening } from "./server.js";

/** @typedef {import("./server.js").Answer} Answer */

/** The reports advise as many replications as this. */
const ENOUGH_RUNS = 10;
/** A slider that rests for this many milliseconds is asked about. */
const PAUSE = 120;

let timer = 0;

/** @param {Answer} answer */
const runsOf = ({ figures }) => figures.settings?.method.replications ?? figures.replications ?? 0;

/** @param {Answer} answer Of a forecast, which has no settings, only the last one counts. */
export const isRough = (answer) => !answer.is_final && (runsOf(answer) < ENOUGH_RUNS || !answer.figures.settings);

/**
 * The report's own sections. So few runs cannot say that nothing changes, so only an overload keeps its headline.
 * @param {Answer} answer
 */
export function sectionsOf(answer) {
  const sections = reportSections(answer.html);
  if (!isRough(answer)) return sections;
  sections.querySelector(".answer:not(.bad) h2")?.replaceChildren("A rough answer, which may still change");
  sections.querySelector(".answer .list.neutral h3")?.replaceChildren("Too few runs to tell");
  // A verdict in a table would be as early.
  sections.querySelectorAll("section:not(#answer)").forEach((section) => answer.figures.settings && section.remove());
  return sections;
}

export function leaveQuestion() {
  clearTimeout(timer);
  stopListening();
}

export class Inquiry {
  /** Says how far the answer can be trusted so far. */
  status = element("div", { className: "status" });
  /** How to get the same figures again. */
  record = element("div", { className: "again" });
  /** @type {(answer: Answer) => void} Is given runs that are too short to tell anything but the teams' loads. */
  onLoads = () => {};
  #label = element("span");
  #spoken = element("span", { className: "spoken", role: "status" });
  #progress = element("progress", { max: 1, ariaLabel: "Runs done" });
  #failure = element("div", { className: "notice bad", role: "alert", hidden: true });
  #report = button("Download report", () => this.#saveReport());
  #view;
  #model;
  #show;
  #question = "";
  /** @type {Answer | undefined} */
  #answer;

  /**
   * @param {HTMLElement} view Its `data-answer` follows the state, so that old figures fade.
   * @param {import("./server.js").Model} model
   * @param {(answer: Answer) => string} show Draws an answer, and gives what a screen reader is told.
   */
  constructor(view, model, show) {
    this.#view = view;
    this.#model = model;
    this.#show = show;
    fill(this.status, element("p", {}, this.#label, this.#progress), this.#spoken, this.#failure);
  }

  get reportButton() {
    return this.#report;
  }

  /**
   * @param {object} question
   * @param {boolean} anew Also if it is the one that is shown, since another view may have cut that short.
   */
  ask(question, anew = false) {
    const asked = { ...question, model: this.#model.number };
    const key = JSON.stringify(asked);
    if (key === this.#question && (!anew || this.#answer?.is_final)) return;
    leaveQuestion();
    [this.#question, this.#answer] = [key, undefined];
    this.#enter("working", "Simulating…");
    fill(this.record);
    /** @type {import("./server.js").Listener<Answer>} */
    const listener = {
      answer: (answer) => this.#take(answer),
      stage: (stage) => this.#view.dataset.answer === "working" && this.#enter("working", `${stage}…`),
      failed: (message) => {
        this.#answer = undefined;
        this.#enter("failed", "No answer");
        fill(this.#failure, `${message} `, button("Ask again", () => this.ask(question, true), { className: "link" }));
      },
    };
    timer = window.setTimeout(() => ask(asked, listener), anew ? 0 : PAUSE);
  }

  /** @param {Answer} answer */
  #take(answer) {
    if (answer.is_too_short) {
      this.onLoads(answer);
      return this.#enter("loads", "A team is near its limit, so longer runs are needed…");
    }
    const [before, runs] = [this.#view.dataset.answer, runsOf(answer)];
    const state = answer.is_final ? "final" : isRough(answer) ? "rough" : "narrowing";
    const words = { final: "Final", rough: "Rough", narrowing: "Narrowing" }[state];
    this.#answer = answer;
    const summary = this.#show(answer);
    this.#enter(state, `${words}: ${counted(runs, "run")}${answer.is_final ? "" : " so far"}`);
    this.#progress.value = runs / (answer.figures.settings ? 30 : 100);
    if (state !== "narrowing" && (state !== before || answer.is_final)) this.#spoken.textContent = `${words}. ${summary}`;
    if (answer.command && (answer.is_final || !this.record.firstChild)) fill(this.record, ...this.#again(answer.command));
  }

  /**
   * @param {string} state
   * @param {string} words
   */
  #enter(state, words) {
    this.#view.dataset.answer = state;
    this.#label.textContent = words;
    this.#progress.removeAttribute("value");
    this.#progress.hidden = state === "final" || state === "failed";
    this.#failure.hidden = state !== "failed";
    this.#report.disabled = !this.#answer?.report;
    this.#report.title = this.#report.disabled ? "The report is ready with a scenario's final answer." : "";
  }

  /** @param {string} command */
  #again(command) {
    const isFromLog = this.#model.validation !== undefined;
    /**
     * @param {"model" | "settings"} file
     * @param {string} name
     */
    const link = (file, name) => button(name, () => download(file, name), { className: "link" });
    const files = [isFromLog && link("model", "model.json"), command.includes(" --settings ") && link("settings", "settings.toml")];
    const needs = files.flatMap((file) => (file ? [file] : [])).flatMap((file, position) => [position > 0 ? " and " : " It also needs ", file]);
    const text = "With the downloaded scenarios, this command gives the final figures.";
    return [element("p", { className: "note" }, text, ...needs, needs.length > 0 && "."), element("code", {}, command)];
  }

  #saveReport() {
    if (this.#answer?.report) save(this.#answer.figures.settings ? "what-if.html" : "forecast.html", this.#answer.report);
  }
}
