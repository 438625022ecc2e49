// F2 reads the balance into the cursor's cell, and goes on as Enter does.

import { inUnit, isMass } from "../balance/lines.js";
import { Balance, NoReading } from "../balance/port.js";
import { stored } from "../on-site/storage.js";
import { allCells, hold, sheet } from "./cells.js";
import { say } from "./remarks.js";

const [setUp, read, dialog] = ["set-up-balance", "read-balance", "balance"].map((id) => document.getElementById(id));
const form = dialog.querySelector("form");
const sentence = (kind, values = {}) => dialog.dataset[kind].replace(/\{(\w+)\}/g, (_all, name) => values[name]);
let balance = null;
let asking = null;

// Only the port that was chosen last stays allowed, so there is no doubt which it is.
async function connected() {
  const [port] = await navigator.serial.getPorts();
  if (!port) throw new NoReading("unplugged");
  if (balance?.port !== port) balance = new Balance(port, stored("balance"));
  await balance.open();
  return balance;
}

async function disconnect() {
  asking?.abort();
  const old = balance;
  balance = null;
  await old?.close();
}

function showSettings() {
  if (!navigator.serial) return say(sentence("impossible"), "warning");
  for (const [name, value] of Object.entries(stored("balance") ?? {})) form.elements[name].value = value;
  dialog.showModal();
}

async function readInto({ id, dataset }) {
  if (!navigator.serial || !stored("balance")) return showSettings();
  if (!("reading" in dataset && dataset.unit)) return say(sentence("elsewhere"), "warning");
  if (asking) return;
  const { signal } = (asking = new AbortController());
  say(sentence(stored("balance").protocol === "listen" ? "listening" : "asking"));
  try {
    const line = await (await connected()).stableLine(signal);
    const value = inUnit(line, dataset.unit);
    if (value === null) return say(sentence("unit", { line: `${line.value} ${line.unit}`.trim(), unit: dataset.unit }), "error");
    const cell = document.getElementById(id); // the sheet may have been drawn anew
    if (cell !== document.activeElement) return say(sentence("cancelled"), "warning");
    say();
    hold(cell, value.replace(".", sheet.dataset.decimalSign));
    cell.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", bubbles: true }));
  } catch (failure) {
    if (!(failure instanceof NoReading)) throw failure;
    say(sentence(failure.kind, failure), failure.kind === "cancelled" ? "warning" : "error");
  } finally {
    asking = null;
  }
}

form.addEventListener("submit", async ({ submitter }) => {
  if (!submitter.value) return;
  const settings = Object.fromEntries(new FormData(form));
  const allowed = await navigator.serial.getPorts();
  const same = submitter.value === "save" && stored("balance") && allowed[0];
  const port = same || await navigator.serial.requestPort().catch(() => null);
  if (!port) return say(sentence("unchosen"), "warning");
  await disconnect();
  await Promise.all(allowed.filter((one) => one !== port).map((one) => one.forget()));
  localStorage.setItem("balance", JSON.stringify(settings));
  read.hidden = false;
  await connected().then(() => say(sentence("ready"), "success"), ({ kind }) => say(sentence(kind), "error"));
});

setUp.hidden = !allCells().some(({ dataset }) => "reading" in dataset && isMass(dataset.unit));
if (!setUp.hidden) {
  read.hidden = !(navigator.serial && stored("balance"));
  // The cursor stays in its cell.
  for (const button of [setUp, read]) button.addEventListener("mousedown", (event) => event.preventDefault());
  setUp.addEventListener("click", showSettings);
  read.addEventListener("click", () => readInto(document.activeElement));
  addEventListener("keydown", (event) => {
    if (event.key === "Escape") asking?.abort();
    if (event.key !== "F2" || event.repeat || document.querySelector("dialog[open]")) return;
    event.preventDefault();
    readInto(document.activeElement);
  });
  sheet.addEventListener("input", () => asking?.abort());
  sheet.addEventListener("focusout", ({ relatedTarget }) => relatedTarget && asking?.abort());
  // Only one page can hold a port, so one that is out of sight lets go of it.
  document.addEventListener("visibilitychange", () => document.hidden && disconnect());
}
