// What the server says, and how it is asked. All paths are relative, so they carry the token.

import { messageOf, save } from "./dom.js";

/**
 * @typedef {{ low: number, high: number }} Range
 * @typedef {{ mean: number, half_width: number | null, plausible?: Range }} Estimate
 * @typedef {Estimate & { difference?: Estimate & { verdict: string } }} Figure
 * @typedef {object} Outcome One scenario in the JSON of `compare`.
 * @property {string} name
 * @property {{ team: string }} [overload]
 * @property {Record<string, Figure>} kpis
 * @property {Record<string, Figure>} load_by_team
 * @property {Record<string, Figure>} waiting_time_by_activity
 * @typedef {{ scenarios: Outcome[], settings?: { method: { replications: number } }, replications?: number }} Figures
 * @typedef {{ is_final: boolean, is_too_short?: boolean, figures: Figures, html: string, report: string | null, command: string | null }} Answer
 */

/**
 * @typedef {object} Team
 * @property {string} name
 * @property {number} size
 * @property {string[]} activities
 * @property {boolean} has_hours
 * @property {number} availability
 * @property {{ demand: number, capacity: number, least_capacity: number, greatest_capacity: number, evidence: string } | null} in_log
 * @typedef {{ name: string, per_case: number, service_time: number | null, outside_wait: number | null, has_outside_wait: boolean, needs_people: boolean }} Activity
 * @typedef {{ node: string, leads_to: string[], probability: number }} Way
 * @typedef {{ node: string, after: string[], at_start: boolean, independent: boolean, ways: Way[] }} Choice
 * @typedef {{ teams: Team[], activities: Activity[], choices: Choice[], has_failed: boolean, warnings: string[], notes: string[] }} Outline
 * @typedef {Record<string, string[]>} Reading
 * @typedef {{ number: number, outline: Outline, map: string, validation?: string, can_forecast: boolean, has_settings: boolean, reading: Reading }} Model
 */

/**
 * @typedef {object} LogSummary
 * @property {number} cases
 * @property {number} events
 * @property {number} activities
 * @property {number} resources
 * @property {{ start: string, end: string }} period
 * @property {string} timezone
 * @property {Record<string, string | null>} columns
 * @property {{ name: string }[]} case_attributes
 * @property {{ name: string }[]} event_attributes
 * @typedef {{ reading: Reading, error?: string, summary?: LogSummary, activities?: string[], resources?: string[], html?: string }} Log
 * @typedef {{ title: string, log: Log | null, model: Model | null }} State
 */

/**
 * @template T
 * @typedef {object} Listener
 * @property {(answer: T) => void} [answer] Called for each better answer.
 * @property {(stage: string) => void} [stage]
 * @property {() => void} [done]
 * @property {(message: string) => void} failed
 */

/**
 * @param {string} path
 * @param {unknown} [body]
 */
async function request(path, body) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(path, body === undefined ? {} : post).catch(() => {
    throw new Error("The workbench does not answer. If it was stopped, start flowtwin serve again and open its new address.");
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/** @returns {Promise<State>} */
export async function loadState() {
  return (await request("state")).json();
}

/**
 * @param {"model" | "settings" | "validation"} file
 * @param {string} name
 */
export async function download(file, name) {
  save(name, await (await request(`downloads/${file}`)).text());
}

/**
 * Files get their names as a set, so that no two share one.
 * @param {object[]} scenarios
 * @param {number} position
 */
export async function downloadScenario(scenarios, position) {
  /** @type {{ name: string, text: string }[]} */
  const files = await (await request("scenario-files", scenarios)).json();
  const file = files[position];
  if (file) save(file.name, file.text);
}

let latest = 0;
/** Questions are sent one after the other, or an older one could overtake and cancel a newer one. */
let sending = Promise.resolve({ number: 0 });

/** Whoever asked last hears nothing more. */
export function stopListening() {
  latest += 1;
}

/**
 * @template T
 * @param {object} question
 * @param {Listener<T>} listener
 */
export async function ask(question, listener) {
  const own = ++latest;
  const send = async () => (own === latest ? (await request("questions", question)).json() : { number: 0 });
  try {
    const { number } = await (sending = sending.then(send, send));
    for (let seen = 0; own === latest; ) {
      /** @type {{ version: number, state: string, stage?: string, answer?: T, error?: string }} */
      const status = await (await request(`questions/${number}?after=${seen}`)).json();
      if (own !== latest) return;
      if (status.state === "failed") throw new Error(status.error);
      if (status.state === "cancelled") throw new Error("A question from another window took the place of this one");
      if (status.answer) listener.answer?.(status.answer);
      if (status.state === "done") return listener.done?.();
      if (status.stage) listener.stage?.(status.stage);
      seen = status.version;
    }
  } catch (error) {
    if (own === latest) listener.failed(messageOf(error));
  }
}
