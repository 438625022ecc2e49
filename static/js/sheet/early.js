// Runs before the page is drawn. Until the sheet's modules have loaded, it keeps the keys and clicks for opening.js.

{
  const KEYS = ["Enter", "Tab", "Backspace", "Delete", "Escape", "ArrowUp", "ArrowDown", "ArrowLeft", "ArrowRight"];
  const acts = [];
  const over = new AbortController();
  const options = { capture: true, signal: over.signal };

  addEventListener("keydown", (event) => {
    const { key, shiftKey, target } = event;
    const onSheet = target === document.body || target === document.documentElement || target.matches("input[data-column]");
    if (!onSheet || event.ctrlKey || event.metaKey || event.altKey || !(key.length === 1 || KEYS.includes(key))) return;
    event.preventDefault();
    acts.push({ key, shiftKey });
  }, options);
  addEventListener("pointerdown", ({ target }) => {
    acts.push({ clicked: target.closest("label")?.control ?? target.closest("input, select, a, button, summary") });
  }, options);

  window.earlyActs = () => {
    over.abort();
    return acts;
  };
}
