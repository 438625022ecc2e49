// Shows a procedure's field only for the parameter values under which it applies.

function valueOf(name) {
  const control = document.querySelector(`[name="parameter-${name}"]`);
  return control ? control.value || control.dataset.default : "";
}

function update() {
  for (const control of document.querySelectorAll("[data-when]")) {
    const conditions = Object.entries(JSON.parse(control.dataset.when));
    const applies = conditions.every(([name, values]) => values.includes(valueOf(name)));
    control.closest(".field").hidden = !applies && !control.value;
  }
}

document.addEventListener("change", update);
update();
