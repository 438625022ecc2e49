// The workbench: tables that grow, inputs that follow the model, and the wait for an evaluation.

const TYPING_PAUSE = 350;
const form = document.getElementById("budget");
const inputs = form.querySelector("[data-table=inputs]");
const outcome = document.getElementById("outcome");
let unsaved = "unsaved" in form.dataset;

// Each row is a <tbody>, with its errors. The last one of a table is always blank.
const blankRows = new Map(
  [...form.querySelectorAll("table.grid")].map((table) => [table, table.lastElementChild.cloneNode(true)]),
);
const controls = (row) => [...row.querySelectorAll("input, select")];
const nameOf = (row) => controls(row)[0].value.trim();
const holdsOnlyAName = (row) =>
  controls(row)
    .slice(1)
    .every((control) => (control.matches("select") ? control.selectedIndex === 0 : !control.value));

function inputRow(name) {
  const row = blankRows.get(inputs).cloneNode(true);
  controls(row)[0].value = name;
  return row;
}

function changed() {
  unsaved = true;
  document.getElementById("outdated")?.removeAttribute("hidden");
}

// The model

let asked = 0;
let pause;

function followModel(names) {
  const rows = [...inputs.tBodies].slice(0, -1);
  for (const row of rows) {
    const dropped = nameOf(row) && !names.includes(nameOf(row)) && holdsOnlyAName(row);
    if (dropped && !row.contains(document.activeElement)) row.remove();
  }
  const listed = new Set(rows.map(nameOf));
  for (const name of names) if (!listed.has(name)) inputs.lastElementChild.before(inputRow(name));
}

function paragraph(content) {
  return Object.assign(document.createElement("p"), content);
}

async function readModel({ listInputs }) {
  const turn = ++asked;
  const wanted = [...new FormData(form)].filter(([name]) => name.startsWith("outputs.") || name.startsWith("csrf"));
  let model;
  try {
    model = await (await fetch(form.dataset.model, { method: "POST", body: new URLSearchParams(wanted) })).json();
  } catch {
    return; // only the preview is lost: evaluating reads the model again
  }
  if (turn !== asked) return;
  const shown = document.getElementById("equations");
  if (model.problem) {
    shown.replaceChildren(paragraph({ textContent: model.problem, className: "muted" }));
    return;
  }
  shown.replaceChildren(...model.equations.map((innerHTML) => paragraph({ innerHTML })));
  if (listInputs) followModel(model.inputs);
}

function modelChanged() {
  clearTimeout(pause);
  pause = setTimeout(readModel, TYPING_PAUSE, { listInputs: true });
}

form.addEventListener("input", ({ target }) => {
  if (target.closest(".saving")) return;
  changed();
  const table = target.closest("table.grid");
  if (table?.lastElementChild.contains(target)) table.append(blankRows.get(table).cloneNode(true));
  if (table?.dataset.table === "outputs") modelChanged();
});

form.addEventListener("click", ({ target }) => {
  const { action } = target.dataset;
  if (!action) return;
  const row = target.closest("tbody");
  changed();
  if (action === "component") {
    row.after(inputRow(nameOf(row)));
    controls(row.nextElementSibling)[1].focus();
    return;
  }
  if (row.parentElement.dataset.table === "outputs") modelChanged();
  controls(row.nextElementSibling)[0].focus();
  row.remove();
});

// Enter evaluates, except beside the name of a template.
form.querySelector(".saving")?.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("input")) return;
  event.preventDefault();
  form.requestSubmit(form.elements.save);
});

form.addEventListener("submit", () => (unsaved = false));
addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

// The evaluation

function openFirstBudgets() {
  const budgets = outcome.querySelectorAll("details.point-budget");
  for (const budget of [...budgets].slice(0, budgets.length > 3 ? 1 : 3)) budget.open = true;
}

async function waitForResults(running) {
  // Cancelling in place keeps what has been typed since.
  running.querySelector("form")?.addEventListener("submit", (event) => {
    event.preventDefault();
    const body = new FormData(event.target);
    fetch(event.target.action, { method: "POST", body, redirect: "manual" }).catch(() => {});
  });
  for (let delay = 150; ; delay = Math.min(1.5 * delay, 1000)) {
    await new Promise((resolve) => setTimeout(resolve, delay));
    const state = await fetch(running.dataset.address)
      .then((response) => (response.ok ? response.json() : null))
      .catch(() => null);
    running.querySelector("[data-offline]").hidden = Boolean(state);
    if (state) running.querySelector("progress").value = state.progress;
    if (state?.html) {
      outcome.innerHTML = state.html;
      if (!unsaved) outcome.parentElement.scrollIntoView();
      return;
    }
  }
}

const wrong = form.querySelector("[aria-invalid=true]");
wrong?.closest("details")?.setAttribute("open", "");
wrong?.focus();
readModel({ listInputs: false });
if (outcome) {
  const running = outcome.querySelector(".running");
  if (running) await waitForResults(running);
  openFirstBudgets();
}
