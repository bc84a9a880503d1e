// What the tests share. FLOWTWIN_BINARY names the binary and CHROMIUM the browser, if they are not the usual ones.

import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const binary = resolve(root, process.env.FLOWTWIN_BINARY ?? "target/release/flowtwin");
export const MARKUP = "<img src=x onerror=alert(1)>";
export const DESKTOP = { width: 1280, height: 900 };
export const PHONE = { width: 375, height: 700 };

export function launch() {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((directory) => join(directory, "chromium"));
  return chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath.find(existsSync) });
}
