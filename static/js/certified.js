// A block that is pasted into a cell of a standard's certified values is read by the server, and fills the rows.

{
  const form = document.getElementById("certified").closest("form");

  // Only the rows are replaced, so the chosen file stays.
  const fill = async (more) => {
    const data = new FormData(form);
    for (const [name, value] of Object.entries({ fill: "", ...more })) data.set(name, value);
    const answer = await fetch(location.href, { method: "POST", body: data });
    const page = new DOMParser().parseFromString(await answer.text(), "text/html");
    const filled = page.getElementById("certified");
    if (!filled) return form.requestSubmit(form.elements.more);
    document.getElementById("certified").replaceWith(filled);
    for (const field of page.querySelectorAll("form.card input:is([type=text], [type=date])")) {
      const own = form.elements[field.name];
      if (own && !own.value) own.value = field.value;
    }
  };

  form.addEventListener("paste", async (event) => {
    const cell = event.target.closest("#certified td");
    const block = event.clipboardData.getData("text/plain");
    if (!cell || !/[\t\n;]/.test(block.trim())) return;
    event.preventDefault();
    await fill({ block, block_row: cell.parentElement.sectionRowIndex, block_column: cell.cellIndex });
    form.elements[event.target.name].focus();
  });

  form.addEventListener("click", (event) => {
    if (event.target.name !== "fill") return;
    event.preventDefault();
    fill({});
  });

  form.elements.upload.addEventListener("change", (event) => {
    const empty = [...form.querySelectorAll("[name$='-value'], [name$='-U']")].every((field) => !field.value);
    if (empty && /\.xml$/i.test(event.target.value)) fill({ block: "" });
  });
}
