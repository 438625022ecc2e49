// What every page does: mark the current section, close menus, and ask before a form with data-confirm is sent.

for (const link of document.querySelectorAll(".top nav > a")) {
  if (location.pathname.startsWith(link.pathname)) link.setAttribute("aria-current", "page");
}

const openMenus = () => document.querySelectorAll("details.menu[open]");

document.addEventListener("click", (event) => {
  for (const menu of openMenus()) if (!menu.contains(event.target)) menu.open = false;
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") for (const menu of openMenus()) menu.open = false;
});

document.addEventListener("submit", (event) => {
  const question = event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

document.querySelector(".fields [aria-invalid=true]")?.focus();

document.querySelector("[data-print]")?.addEventListener("click", () => print());

// The sign-in page shows that signing out, which on-site/everywhere.js would otherwise try again, has worked.
if (location.pathname === "/sign-in/") localStorage.removeItem("signing-out");
