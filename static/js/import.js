// The preview follows the choices, and cannot be confirmed while it lags behind them.

const choices = document.getElementById("choices");
const confirmButton = document.querySelector("#confirm button");
const PLACE = "import-place";
// These decide which columns the file has, so an earlier mapping no longer holds.
const RESHAPING = ["sheet", "separator", "header_row"];

choices?.addEventListener("input", () => {
  if (confirmButton) confirmButton.disabled = true;
});

choices?.addEventListener("change", (event) => {
  // Wait for the focus to move on, so that it can be put back there.
  setTimeout(() => {
    const answers = new URLSearchParams(new FormData(choices));
    for (const key of [...answers.keys()]) {
      if (RESHAPING.includes(event.target.name) && /^(column|unit)\./.test(key)) answers.delete(key);
    }
    // A unit that was given for one column of the file says nothing about another.
    if (event.target.name.startsWith("column.")) answers.delete(event.target.name.replace("column.", "unit."));
    sessionStorage.setItem(PLACE, JSON.stringify({ top: scrollY, focus: document.activeElement.id }));
    location.search = answers;
  });
});

const place = JSON.parse(sessionStorage.getItem(PLACE));
sessionStorage.removeItem(PLACE);
if (choices && place) {
  document.getElementById(place.focus)?.focus({ preventScroll: true });
  scrollTo(0, place.top);
}

// After Back, the browser would show the later choices above the earlier preview.
addEventListener("pageshow", () => {
  choices?.reset();
  if (confirmButton) confirmButton.disabled = false;
});
