import { follow } from "./outcome.js";

const sheet = document.getElementById("sheet");
follow();
if (sheet?.dataset.cells) {
  sheet.addEventListener("recorded", () => {
    if (sheet.querySelector("[data-large]")) delete document.getElementById("outcome").dataset.follows;
    follow(400);
  });
  await import("./editing.js");
}
