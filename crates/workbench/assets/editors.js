// What can be changed: the volume, each team and each activity.

import { howItIsDone, slider } from "./controls.js";
import { button, element, fill } from "./dom.js";
import { change, counted, duration, listed, number, percent } from "./format.js";

/**
 * @typedef {import("./scenarios.js").Scenarios} Scenarios
 * @typedef {import("./server.js").Team} Team
 * @typedef {import("./server.js").Activity} Activity
 * @typedef {import("./server.js").Choice} Choice
 * @typedef {import("./server.js").Way} Way
 */

/** The right end of a team's bar, as a share of its capacity. */
const FULL_BAR = 1.25;
/** From here on `compare` warns of saturation. */
const NEAR_CAPACITY = 0.9;
const LONG_LIST = 12;

/** @type {Record<string, string>} */
const EVIDENCE = {
  never_at_limit: "The log never shows it at its limit, so that is an assumption.",
  follows_backlog: "It gives more time as its backlog grows.",
  stated: "That is as it was stated.",
};

export class Editors {
  element;
  #scenarios;
  #outline;
  /** @type {Map<string, HTMLDetailsElement>} */
  #teams = new Map();
  /** @type {Map<string, HTMLDetailsElement>} */
  #activities = new Map();

  /**
   * @param {Scenarios} scenarios
   * @param {import("./server.js").Outline} outline
   * @param {(activities: string[]) => void} highlight Is told what the open editor is about.
   */
  constructor(scenarios, outline, highlight) {
    this.#scenarios = scenarios;
    this.#outline = outline;
    for (const team of outline.teams) this.#teams.set(team.name, this.#teamRow(team));
    for (const activity of outline.activities) this.#activities.set(activity.name, this.#activityRow(activity));
    const entries = outline.choices.filter((choice) => choice.at_start);
    /** @param {number} factor */
    const explain = (factor) => (factor === 1 ? "As many new cases as today." : `${change(factor - 1)} new cases.`);
    this.element = element(
      "section",
      { className: "editors", ariaLabel: "Changes" },
      element("h2", {}, "Demand"),
      slider(scenarios, { label: "Volume", subject: "", path: ["arrival_factor"], range: [0.5, 2], limits: [0.1, 5], explain }),
      entries.length > 0 && row([element("span", { className: "name" }, "How cases begin")], () => entries.map((choice) => this.#choice(choice))),
      ...group("Teams", "Demand against capacity", this.#teams, "The model names nobody, so it has no staff to change."),
      ...group("Activities", "", this.#activities, ""),
    );
    const showOpen = () => {
      const team = outline.teams.find(({ name }) => this.#teams.get(name)?.open);
      highlight(team?.activities ?? [...this.#activities].filter(([, own]) => own.open).map(([name]) => name));
    };
    this.element.addEventListener("toggle", showOpen, { capture: true });
  }

  /** @param {string} name */
  openActivity(name) {
    reveal(this.#activities.get(name));
  }

  /** @param {import("./server.js").Answer} answer */
  showLoads({ figures, is_final }) {
    const loads = figures.scenarios.map((scenario) => new Map(Object.entries(scenario.load_by_team)));
    for (const [name, own] of this.#teams) {
      const [before, after] = [loads[0], loads.at(-1)].map((teams) => teams?.get(name)?.mean);
      const gauge = own.querySelector(".gauge");
      if (gauge) fill(gauge, ...load(before, after, is_final));
    }
  }

  /** @param {Team} team */
  #teamRow(team) {
    const people = element("span", { className: "detail" });
    const head = [element("span", { className: "name" }, team.name), people, element("span", { className: "gauge" })];
    const made = row(head, () => this.#team(team));
    this.#scenarios.watch(() => {
      const size = this.#scenarios.get(["teams", team.name, "size"]);
      people.textContent = (size === undefined ? "" : `${team.size} → `) + counted(size ?? team.size, "person", "people");
      made.classList.toggle("changed", this.#scenarios.current.settings.some(({ path }) => path[0] === "teams" && path[1] === team.name));
    });
    return made;
  }

  /** @param {Team} team */
  #team({ name, size, activities, has_hours, availability, in_log }) {
    /**
     * @param {string} key
     * @param {Omit<import("./controls.js").SliderOptions, "subject" | "path">} options
     */
    const control = (key, options) => slider(this.#scenarios, { subject: name, path: ["teams", name, key], ...options });
    const capacity =
      in_log &&
      `When the log ends, it gets ${number(in_log.demand)} items on a working day and can do ${number(in_log.capacity)}` +
        (in_log.least_capacity < in_log.greatest_capacity ? `, plausibly ${number(in_log.least_capacity)} to ${number(in_log.greatest_capacity)}` : "") +
        `. ${EVIDENCE[in_log.evidence] ?? ""}`;
    return [
      control("size", { label: "People", count: size, range: [1, Math.min(2000, Math.max(2 * size, size + 4))], limits: [0, 2000] }),
      has_hours && control("hours_factor", { label: "Hours on duty", range: [0.5, 1.5], limits: [0.1, 5] }),
      control("availability_factor", {
        label: "Time on this process",
        range: [0.5, availability < 1 ? 2 : 1],
        limits: [0.1, availability < 1 ? 5 : 1],
        explain: () => (availability < 1 ? `Today it gets ${percent(availability)} of their time on duty. Nobody gives more than all.` : "Today it gets all their time on duty."),
      }),
      capacity && element("p", { className: "note" }, capacity),
      links("Does", activities, this.#activities),
    ];
  }

  /** @param {Activity} activity */
  #activityRow(activity) {
    const often = activity.per_case < 0.005 ? "rare" : `${activity.per_case.toFixed(2)} a case`;
    const head = [element("span", { className: "name" }, activity.name), element("span", { className: "detail" }, often)];
    const made = row(head, () => this.#activity(activity));
    this.#scenarios.watch(() => made.classList.toggle("changed", isChanged(this.#scenarios, this.#outline, activity.name)));
    return made;
  }

  /** @param {Activity} activity */
  #activity(activity) {
    const { name, service_time, outside_wait, has_outside_wait } = activity;
    /**
     * @param {string} label
     * @param {string} key
     * @param {number | null} usual
     * @param {string[]} voidedBy
     */
    const time = (label, key, usual, voidedBy) =>
      slider(this.#scenarios, {
        label,
        subject: name,
        path: [key, name],
        range: [0, 2],
        limits: [0, 10],
        explain: (factor) => (usual ? `${duration(usual)}${factor === 1 ? "" : ` → about ${duration(usual * factor)}`} on average.` : ""),
        isVoid: () => voidedBy.some((other) => this.#scenarios.get([other, name])),
      });
    const teams = this.#outline.teams.filter((team) => team.activities.includes(name)).map((team) => team.name);
    return [
      howItIsDone(this.#scenarios, activity),
      service_time !== 0 && time("Service time", "service_time_factor", service_time, ["skip", "automate"]),
      has_outside_wait && time("Outside waiting", "outside_wait_factor", outside_wait, ["skip"]),
      ...this.#outline.choices.filter((choice) => choice.after.includes(name)).map((choice) => this.#choice(choice)),
      links("Done by", teams, this.#teams),
    ];
  }

  /** @param {Choice} choice */
  #choice(choice) {
    const subject = choice.after.length > 0 ? `After ${listed(choice.after)}` : "At the start";
    /** @param {Way} way */
    const path = (way) => ["routing_factor", choice.node, way.node];
    /** @param {Way} way */
    const explain = (way) => {
      const factors = new Map(choice.ways.map((other) => [other, this.#scenarios.get(path(other))]));
      const isAsNow = [...factors.values()].every((factor) => factor === undefined);
      return `${way.probability < 0.0005 ? "Under 0.1%" : percent(way.probability)}${isAsNow ? "" : ` → about ${percent(chance(way, factors, choice.independent))}`} of the time.`;
    };
    const ways = choice.ways.filter((way) => way.probability > 0).sort((a, b) => b.probability - a.probability);
    const sliders = ways.map((way) => {
      const label = way.leads_to.length > 0 ? `To ${listed(way.leads_to)}` : "To the end";
      return slider(this.#scenarios, { label, subject, path: path(way), range: [0, 2], limits: [0, 10], explain: () => explain(way) });
    });
    return element("fieldset", {}, element("legend", {}, subject), ...sliders);
  }
}

/**
 * Whether the current scenario changes an activity or a choice after it.
 * @param {Scenarios} scenarios
 * @param {import("./server.js").Outline} outline
 * @param {string} activity
 */
export function isChanged(scenarios, outline, activity) {
  return scenarios.current.settings.some(({ path: [key, name] }) =>
    key === "routing_factor" ? outline.choices.some((choice) => choice.node === name && choice.after.includes(activity)) : key !== "teams" && name === activity,
  );
}

/**
 * As scenarios have it: the ways without a factor share the rest in their old proportions.
 * @param {Way} way
 * @param {Map<Way, number | undefined>} factors
 * @param {boolean} independent
 */
function chance(way, factors, independent) {
  /** @param {Way} one */
  const scaled = (one) => Math.min(1, one.probability * (factors.get(one) ?? 1));
  /** @param {boolean} named */
  const total = (named) => [...factors].reduce((sum, [one, factor]) => sum + (named === (factor !== undefined) ? scaled(one) : 0), 0);
  if (independent) return scaled(way);
  if (factors.get(way) === undefined) return (Math.max(0, 1 - total(true)) * way.probability) / total(false);
  return total(true) > 1 || total(false) === 0 ? scaled(way) / total(true) : scaled(way);
}

/**
 * Only one is open at a time. Its controls are made when it first opens, since a model may have hundreds.
 * @param {Node[]} head
 * @param {() => import("./dom.js").Child[]} body
 */
function row(head, body) {
  const details = element("details", { className: "row", name: "editor" }, element("summary", {}, ...head));
  const onToggle = () => {
    if (details.children.length === 1) details.append(element("div", {}, ...body()));
    if (details.open) details.scrollIntoView({ block: "nearest" });
  };
  details.addEventListener("toggle", onToggle);
  return details;
}

/** @param {HTMLDetailsElement | undefined} details */
function reveal(details) {
  if (!details) return;
  [details.hidden, details.open] = [false, true];
  details.querySelector("summary")?.focus();
}

/**
 * @param {string} title
 * @param {string} caption
 * @param {Map<string, HTMLDetailsElement>} rows
 * @param {string} ifEmpty
 */
function group(title, caption, rows, ifEmpty) {
  const search = element("input", { type: "search", placeholder: "Search", ariaLabel: `Search: ${title}` });
  search.addEventListener("input", () => rows.forEach((own, name) => (own.hidden = !name.toLowerCase().includes(search.value.trim().toLowerCase()))));
  const beside = rows.size > LONG_LIST ? search : element("span", { className: "detail" }, rows.size > 0 && caption);
  return [element("div", { className: "heading" }, element("h2", {}, title), beside), ...(rows.size > 0 ? rows.values() : [element("p", { className: "note" }, ifEmpty)])];
}

/**
 * @param {string} label
 * @param {string[]} names
 * @param {Map<string, HTMLDetailsElement>} rows
 */
function links(label, names, rows) {
  const shown = names.slice(0, LONG_LIST).flatMap((name, position) => [position > 0 && ", ", button(name, () => reveal(rows.get(name)), { className: "link" })]);
  return names.length > 0 && element("p", { className: "note" }, `${label} `, ...shown, names.length > LONG_LIST ? ` and ${names.length - LONG_LIST} more.` : ".");
}

/**
 * A bar for a team's demand, with marks at its capacity and at today's demand.
 * @param {number | undefined} before
 * @param {number | undefined} after
 * @param {boolean} isFinal
 */
function load(before, after, isFinal) {
  // A comparison leaves such teams out.
  if (after === undefined) return [element("span", { className: "detail" }, "Under 1% of the work")];
  /**
   * @param {string} className
   * @param {number} share
   */
  const part = (className, share) => {
    const made = element("i", { className });
    made.style.width = `${(100 * Math.min(share, FULL_BAR)) / FULL_BAR}%`;
    return made;
  };
  const hasMoved = before !== undefined && percent(before) !== percent(after);
  const tone = after >= 1 ? "bad" : after >= NEAR_CAPACITY ? "caution" : "neutral";
  return [
    element("span", { className: `track ${tone}` }, part("demand", after), hasMoved && part("before", before), part("capacity", 1)),
    element("b", {}, `${hasMoved ? `${percent(before)} → ` : ""}${isFinal ? "" : "≈"}${percent(after)}`),
  ];
}
