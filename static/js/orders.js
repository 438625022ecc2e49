// The reception page follows its customer, and the order's page follows its PDFs.

const items = document.querySelector("#items[data-url]");
const customer = document.getElementById("id_customer");

if (items) {
  customer.addEventListener("change", async () => {
    const chosen = customer.value;
    const answer = await fetch(`${items.dataset.url}?customer=${encodeURIComponent(chosen)}`);
    const fresh = new DOMParser().parseFromString(await answer.text(), "text/html").getElementById("items");
    if (!fresh || customer.value !== chosen) return;
    // What was typed meanwhile stays, and so does the cursor.
    const focused = items.contains(document.activeElement) && document.activeElement.id;
    const typed = ["serial_numbers", "pattern"].map((name) => [name, items.querySelector(`[name=${name}]`).value]);
    items.replaceChildren(...fresh.childNodes);
    for (const [name, value] of typed) items.querySelector(`[name=${name}]`).value = value;
    if (focused) document.getElementById(focused)?.focus();
  });
}

const pdfs = document.getElementById("pdfs");

async function followPdfs() {
  const answer = await fetch(pdfs.dataset.url, { headers: { "X-Background": "1" } }).catch(() => null);
  if (answer?.redirected) return; // signed out
  if (answer?.ok) {
    const { made, all } = await answer.json();
    Object.assign(pdfs.querySelector("progress"), { max: all, value: made });
    pdfs.querySelector("span").textContent = `${made} / ${all}`;
    pdfs.hidden = made === all;
  }
  if (!pdfs.hidden) setTimeout(followPdfs, 1500);
}

if (pdfs) followPdfs();
