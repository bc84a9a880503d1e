// The options for reading a log, as a form.

import { button, element, fill } from "./dom.js";

/**
 * @typedef {import("./server.js").Log} Log
 * @typedef {import("./server.js").Reading} Reading
 */

/** @type {[string, string][]} */
const COLUMNS = [["case", "Case"], ["activity", "Activity"], ["resource", "Who did it"], ["start", "Start time"], ["end", "End time"], ["lifecycle", "Lifecycle"]];
/** @type {[string, string][]} */
const RARE_COLUMNS = [["enabled", "Enabled time"], ["duration", "Duration"], ["instance", "Work item"], ["sort", "Order of events"]];
/** How the command line joins the names of several columns. */
const JOINER = " + ";

export class ReadingForm {
  /** @type {Reading} */
  reading;
  element;
  #changed;
  /** @type {((log: Log) => void)[]} */
  #offers = [];
  /** @type {Set<string>} */
  #columns = new Set();

  /**
   * @param {Reading} reading
   * @param {() => void} changed
   */
  constructor(reading, changed) {
    this.reading = { ...reading };
    this.#changed = changed;
    /** @param {[string, string]} column */
    const column = ([role, label]) => this.#column(role, label);
    /** @param {Log} log */
    const activities = (log) => log.activities ?? [];
    const more = element(
      "details",
      { className: "more" },
      element("summary", {}, "More columns and formats"),
      ...RARE_COLUMNS.map(column),
      this.#choice("duration_unit", "Durations are in", ["milliseconds", "seconds", "minutes", "hours", "days"].map((unit) => [unit, unit])),
      this.#list("step_column", "Columns of steps", () => [...this.#columns]),
      this.#text("object_type", "Object type", ""),
      this.#text("time_format", "Time format", "%d/%m/%Y %H:%M"),
      this.#text("delimiter", "Delimiter", "; or tab"),
      this.#choice("decimal", "Decimal mark", [["point", "Point"], ["comma", "Comma"]]),
    );
    this.#offers.push((log) => {
      const asked = (log.error ?? "").match(/(?<=--)[a-z-]+/g) ?? [];
      if (asked.some((flag) => more.querySelector(`[name=${flag.replaceAll("-", "_")}]`))) more.open = true;
    });
    this.element = element(
      "form",
      { onsubmit: (event) => event.preventDefault() },
      element("h2", {}, "Columns"),
      ...COLUMNS.map(column),
      this.#choice("date_order", "Dates begin with", [["dmy", "The day"], ["mdy", "The month"], ["ymd", "The year"]]),
      this.#text("timezone", "Time zone", "Europe/Berlin"),
      more,
      element("h2", {}, "Filters"),
      this.#text("from", "Cases from", "2024-03-01"),
      this.#text("until", "Cases until", "2024-12-31"),
      this.#list("where", "Cases where", () => [], "amount >= 20000"),
      this.#list("starts_with", "Cases begin with", activities),
      this.#list("ends_with", "Cases end with", activities),
      this.#list("drop_activity", "Leave out", activities),
      this.#list("keep_activity", "Keep only", activities),
      this.#list("system", "Systems", (log) => log.resources ?? []),
      this.#choice("drop_duplicates", "Duplicate events", [["true", "Leave out"]], "Keep"),
    );
  }

  /** @param {Log} log Its names become the choices. */
  offer(log) {
    const { columns = {}, case_attributes = [], event_attributes = [] } = log.summary ?? {};
    // Where the columns cannot be told apart, only the error lists them.
    const listed = /\(the columns are (.*)\)/.exec(log.error ?? "")?.[1]?.match(/(?<=^"|, ").*?(?="(,| and |$))/g) ?? [];
    const names = [...Object.values(columns), ...[...case_attributes, ...event_attributes].map(({ name }) => name), ...listed];
    for (const name of names) if (name) this.#columns.add(name);
    this.#offers.forEach((offer) => offer(log));
  }

  /**
   * @param {string} option
   * @param {string[]} values
   */
  #set(option, values) {
    if (values.length > 0) this.reading[option] = values;
    else delete this.reading[option];
    this.#changed();
  }

  /**
   * @param {string} role
   * @param {string} label
   */
  #column(role, label) {
    const option = `${role}_column`;
    const given = () => this.reading[option]?.join(JOINER);
    const select = element("select", { name: option });
    const typed = element("input", { type: "text", hidden: true, placeholder: `A name, or two joined by${JOINER}`, ariaLabel: `${label}: the column's name` });
    /** @type {(string | undefined)[]} */
    let choices = [];
    select.addEventListener("change", () => {
      const chosen = choices[select.selectedIndex];
      typed.hidden = select.selectedIndex < choices.length;
      if (typed.hidden) this.#set(option, chosen === undefined ? [] : [chosen]);
    });
    typed.addEventListener("change", () => this.#set(option, typed.value ? [typed.value] : []));
    this.#offers.push((log) => {
      const guess = given() === undefined && log.summary ? `Guessed: ${log.summary.columns[role] ?? "none"}` : "Guess";
      choices = [...new Set([undefined, "", ...this.#columns, given()])];
      const options = choices.map((name) => element("option", { selected: typed.hidden && name === given() }, name === undefined ? guess : name || "None"));
      fill(select, ...options, element("option", { selected: !typed.hidden }, "Another…"));
    });
    return element("div", { className: "field" }, element("label", {}, element("span", {}, label), select), typed);
  }

  /**
   * @param {string} option
   * @param {string} label
   * @param {[string, string][]} choices Each value and its words.
   */
  #choice(option, label, choices, unset = "Guess") {
    const options = [["", unset], ...choices].map(([value, words]) => element("option", { value, selected: value === this.reading[option]?.[0] }, words));
    const select = element("select", { name: option, onchange: () => this.#set(option, select.value ? [select.value] : []) }, ...options);
    return element("div", { className: "field" }, element("label", {}, element("span", {}, label), select));
  }

  /**
   * @param {string} option
   * @param {string} label
   * @param {string} example
   */
  #text(option, label, example) {
    const onchange = () => this.#set(option, input.value ? [input.value] : []);
    const input = element("input", { type: "text", name: option, value: this.reading[option]?.[0] ?? "", placeholder: example && `such as ${example}`, onchange });
    return element("div", { className: "field" }, element("label", {}, element("span", {}, label), input));
  }

  /**
   * An option whose flag may be repeated.
   * @param {string} option
   * @param {string} label
   * @param {(log: Log) => string[]} suggest
   */
  #list(option, label, suggest, example = "") {
    const suggestions = element("datalist", { id: `${option}-suggestions` });
    const input = element("input", { type: "text", name: option, autocomplete: "off", placeholder: example ? `such as ${example}` : "Add a name" });
    const chosen = element("ul", { className: "changes" });
    /** @param {string[]} values */
    const list = (values) => {
      const items = values.map((value) => {
        const remove = () => {
          take(values.filter((other) => other !== value));
          input.focus();
        };
        return element("li", {}, element("span", {}, value), button("×", remove, { className: "undo", ariaLabel: `Remove: ${value}` }));
      });
      fill(chosen, ...items);
    };
    /** @param {string[]} values */
    const take = (values) => {
      list(values);
      this.#set(option, values);
    };
    input.setAttribute("list", suggestions.id);
    input.addEventListener("change", () => {
      if (input.value.trim()) take([...new Set([...(this.reading[option] ?? []), input.value])]);
      input.value = "";
    });
    list(this.reading[option] ?? []);
    // A name that a filter has removed stays on offer.
    const names = new Set();
    this.#offers.push((log) => {
      suggest(log).forEach((name) => names.add(name));
      fill(suggestions, ...[...names].map((value) => element("option", { value })));
    });
    return element("div", { className: "field" }, element("label", {}, element("span", {}, label), input), suggestions, chosen);
  }
}
