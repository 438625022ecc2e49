// Where the sheet cannot send what this browser still holds, say so, and hold back the submission.

{
  const notice = document.getElementById("unsaved");
  // An open sheet shows its values in their cells, except those whose cell is gone.
  const held = () => Object.keys(localStorage)
    .filter((key) => key.startsWith(`sheet:${notice.dataset.store}:`))
    .filter((key) => !notice.dataset.editable || JSON.parse(localStorage.getItem(key)).state === "aside");
  const describe = ({ name, text, state, error }) => `${name}: ${text}${state === "aside" && error ? ` (${error})` : ""}`;

  const update = () => {
    const entries = held().map((key) => JSON.parse(localStorage.getItem(key)));
    notice.querySelector("span").textContent = entries.map(describe).join("; ");
    notice.hidden = !entries.length;
    for (const button of document.querySelectorAll("[data-needs-saved] button")) button.disabled = !notice.hidden;
  };

  notice.querySelector("button").addEventListener("click", () => {
    for (const key of held()) localStorage.removeItem(key);
    update();
  });
  for (const type of ["storage", "outbox"]) addEventListener(type, update);
  update();
}
