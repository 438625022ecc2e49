import { follow } from "./outcome.js";

const sheet = document.getElementById("sheet");
follow();
if (sheet?.dataset.cells) {
  sheet.addEventListener("recorded", () => follow(400));
  await import("./editing.js");
}
