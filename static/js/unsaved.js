// Where the sheet cannot send what this browser still holds, say so, and hold back the submission.

{
  const notice = document.getElementById("unsaved");
  const held = () => Object.keys(localStorage).filter((key) => key.startsWith(`sheet:${notice.dataset.store}:`));

  const update = () => {
    const entries = held().map((key) => JSON.parse(localStorage.getItem(key)));
    notice.querySelector("span").textContent = entries.map((entry) => `${entry.name}: ${entry.text}`).join("; ");
    notice.hidden = !entries.length;
    for (const button of document.querySelectorAll("[data-needs-saved] button")) button.disabled = !notice.hidden;
  };

  notice.querySelector("button").addEventListener("click", () => {
    for (const key of held()) localStorage.removeItem(key);
    update();
  });
  if (!notice.dataset.editable) {
    addEventListener("storage", update);
    update();
  }
}
