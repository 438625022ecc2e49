// One line at the foot of the sheet, for what the balance or taking along has to say. It goes with the next keystroke.

const remark = document.getElementById("remark");

export function say(text = "", tone = "") {
  Object.assign(remark, { textContent: text, className: text ? `notice ${tone}` : "" });
}

for (const type of ["input", "pointerdown"]) addEventListener(type, () => say());
