// Forms with data-autosave save a field when it is left. They share the record's version, so they go one at a time.

const forms = [...document.querySelectorAll("form[data-autosave]")];
const status = document.getElementById("saving");
const RETRY_MILLISECONDS = 2000;

const textOf = (form) => JSON.stringify([...new FormData(form)].filter(([name]) => !["based_on", "csrfmiddlewaretoken"].includes(name)));
const saved = new Map(forms.map((form) => [form, textOf(form)]));
const refused = new Map();
const seen = new Map();
const unsaved = () => forms.filter((form) => textOf(form) !== saved.get(form));
let last = Promise.resolve();

// What is typed and not yet saved outlasts a reload. It keeps its version, so it replaces nobody's values unseen.
const keyOf = (form) => `typed:${document.getElementById("unsaved").dataset.store}:${form.getAttribute("action")}`;

function keep(form) {
  const before = new Map(JSON.parse(saved.get(form)));
  const typed = JSON.parse(textOf(form)).filter(([name, value]) => before.get(name) !== value);
  if (typed.length) sessionStorage.setItem(keyOf(form), JSON.stringify({ typed, based_on: form.elements.based_on.value }));
  else sessionStorage.removeItem(keyOf(form));
}

function restore(form) {
  const { typed = [], based_on } = JSON.parse(sessionStorage.getItem(keyOf(form))) ?? {};
  for (const [name, value] of typed.filter(([name, value]) => form.elements[name] && form.elements[name].value !== value)) {
    form.elements[name].value = value;
    form.elements[name].focus?.();
    form.elements.based_on.value = based_on;
    show("saving");
  }
  keep(form);
}

function show(state) {
  status.textContent = status.dataset[state];
  status.className = `badge ${{ failed: "bad", saved: "good" }[state] ?? ""}`;
}

function showErrors(form, errors) {
  for (const old of form.querySelectorAll(".errorlist")) old.remove();
  for (const control of form.querySelectorAll("[aria-invalid]")) control.removeAttribute("aria-invalid");
  for (const [name, messages] of Object.entries(errors)) {
    const list = Object.assign(document.createElement("ul"), { className: "errorlist" });
    list.append(...messages.map((textContent) => Object.assign(document.createElement("li"), { textContent })));
    const control = form.elements[name];
    control?.setAttribute("aria-invalid", true);
    (control?.closest(".field") ?? form).append(list);
    list.setAttribute("aria-live", "assertive");
  }
}

async function save(form, insist) {
  const text = textOf(form);
  if (text === saved.get(form)) return showErrors(form, {});
  if (text === refused.get(form) && !insist) return;
  const body = new URLSearchParams(new FormData(form));
  // Only the Save button replaces someone else's values, and only once they have been shown.
  const overrides = insist && seen.has(form) && seen.get(form) !== body.get("based_on");
  if (overrides) body.set("based_on", seen.get(form));
  const response = await fetch(form.action, { method: "POST", body, headers: { Accept: "application/json" } });
  const { version, fields, errors, based_on } = await response.json();
  showErrors(form, fields ?? { "": errors.map(({ message }) => message) });
  if (based_on) seen.set(form, based_on);
  if (!response.ok) return refused.set(form, text);
  saved.set(form, text);
  seen.delete(form);
  keep(form);
  if (overrides) return location.reload();
  for (const one of forms) one.elements.based_on.value = version;
  forms.forEach(keep);
}

function saveAll(insist = false) {
  last = last.then(async () => {
    if (unsaved().length) show("saving");
    try {
      for (const form of forms) await save(form, insist);
      show(unsaved().some((form) => refused.get(form) === textOf(form)) ? "failed" : unsaved().length ? "saving" : "saved");
    } catch {
      show("failed");
      setTimeout(saveAll, RETRY_MILLISECONDS);
    }
  });
  return last;
}

forms.forEach(restore);
for (const form of forms) {
  form.addEventListener("input", () => {
    keep(form);
    show("saving");
  });
  form.addEventListener("focusout", ({ target }) => document.activeElement !== target && saveAll());
  form.addEventListener("change", ({ target }) => target.tagName === "SELECT" && saveAll());
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    saveAll(true);
  });
}

// A link is followed only once everything is saved.
document.addEventListener("click", async (event) => {
  const link = event.target.closest("a[href]");
  if (!link || !unsaved().length || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  await saveAll();
  if (unsaved().length) unsaved()[0].querySelector("[aria-invalid]")?.focus();
  else location.href = link.href;
});

addEventListener("beforeunload", (event) => unsaved().length && event.preventDefault());
