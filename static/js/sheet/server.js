// Requests of the sheet. A failure says which kind it is, since each has its own remedy.

export class Failure extends Error {
  constructor(kind, message = "") {
    super(message);
    this.kind = kind; // the id of the notice that explains it: offline, signed-out or refused
  }
}

// Read each time: signing in again, in any tab, changes it.
export const csrfToken = () => document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? "";

export async function request(url, { body, background = false } = {}) {
  const headers = { Accept: "application/json", "X-CSRFToken": csrfToken() };
  if (background) headers["X-Background"] = "1"; // not an act of the user, so the idle time-out runs on
  const options = { method: body ? "POST" : "GET", body, headers, redirect: "manual" };
  let response, answer;
  try {
    response = await fetch(url, { ...options, signal: AbortSignal.timeout(45_000) });
    answer = response.headers.get("Content-Type")?.includes("json") ? await response.json() : null;
  } catch {
    throw new Failure("offline");
  }
  if (response.ok && answer) return answer;
  if (response.type === "opaqueredirect" || (response.status === 403 && !answer)) throw new Failure("signed-out");
  if (response.status >= 500 || !answer) throw new Failure("offline");
  throw new Failure("refused", answer.errors[0].message);
}

export function show(failure) {
  if (failure && !(failure instanceof Failure)) throw failure;
  for (const notice of document.querySelectorAll(".alerts > p")) {
    notice.hidden = notice.id !== failure?.kind;
    if (notice.id === "refused" && !notice.hidden) notice.textContent = failure.message;
  }
}
