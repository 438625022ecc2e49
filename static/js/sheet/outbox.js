// What was typed and is not yet saved. The entries are in localStorage, so they outlast the page and tabs share them.
// An entry is `typing` until its cell is left, then `queued`, and `failed` if the server declines it.
// `earlier` lists the values that it was typed over while they were still queued. They are sent first, for the record.
// Entries may have been written by an earlier release, so never rename a field, and give a new one a default.

import { stored, storedUnder } from "../on-site/storage.js";
import { request, show } from "./server.js";

const RETRY_MILLISECONDS = 2000;
const LATE_MILLISECONDS = 30_000;
const BATCH = 500;

const valuesOf = ({ earlier = [], ...last }) => [...earlier, last];
const entryOf = (values) => ({ ...values.at(-1), earlier: values.slice(0, -1) });
const isQueued = ({ state }) => state === "queued";
const alone = (name, work) => (navigator.locks ? navigator.locks.request(name, work) : work());

export class Outbox {
  entries = new Map();
  unreachable = false;
  #onlyHere = new Set();
  #sending = null;
  #retry;

  constructor(url, store, { onAnswer = () => {}, onChange, onFailure = show }) {
    Object.assign(this, { url, store, prefix: `sheet:${store}:`, onAnswer, onChange, onFailure });
    this.#load();
    addEventListener("storage", ({ key }) => {
      if (!key?.startsWith(this.prefix)) return;
      this.#load().forEach((id) => this.onChange(id));
      if (!this.entries.size) this.unreachable = false;
      if (!stored(key)) this.onChange();
      if (this.with("queued").length) this.#sendLater(); // in case the other tab is closed
    });
  }

  // Takes in what other tabs have done, and returns the ids that changed.
  #load() {
    const fresh = new Map(storedUnder(this.prefix).filter(([, entry]) => entry.state !== "aside"));
    const changed = [...new Set([...fresh.keys(), ...this.entries.keys()])].filter((id) => (
      !this.#onlyHere.has(id) && JSON.stringify(fresh.get(id)) !== JSON.stringify(this.entries.get(id))
    ));
    for (const id of changed) fresh.has(id) ? this.entries.set(id, fresh.get(id)) : this.entries.delete(id);
    return changed;
  }

  put(id, entry) {
    this.entries.set(id, entry);
    try {
      localStorage.setItem(this.prefix + id, JSON.stringify(entry));
      this.#onlyHere.delete(id);
    } catch {
      this.#onlyHere.add(id); // storage is full: the entry is still sent, and leaving the page asks first
    }
    this.onChange(id);
  }

  drop(id) {
    this.entries.delete(id);
    this.#onlyHere.delete(id);
    localStorage.removeItem(this.prefix + id);
    this.onChange(id);
  }

  get endangered() {
    return this.#onlyHere.size > 0;
  }

  #values(id) {
    return this.entries.has(id) ? valuesOf(this.entries.get(id)) : [];
  }

  #replace(id, values) {
    if (values.length) this.put(id, entryOf(values));
    else this.drop(id);
  }

  type(id, value) {
    const standing = this.entries.get(id)?.state === "typing" ? this.#values(id).slice(0, -1) : this.#values(id).filter(isQueued);
    this.#replace(id, [...standing, { ...value, state: "typing" }]);
  }

  // The last text of this cell that is on its way, if any is.
  queuedText(id) {
    return this.#values(id).findLast(isQueued)?.text;
  }

  queue(id, circumstances) {
    const values = this.#values(id);
    const last = values.pop();
    if (!last || isQueued(last)) return;
    if (last.text === this.queuedText(id)) return this.undo(id);
    const queued = { typed_at: Date.now(), ...last, ...circumstances, error: undefined, state: "queued" };
    this.#replace(id, [...values.filter(isQueued), queued]);
  }

  // A queued value counts as saved, so it is corrected and never undone.
  undo(id) {
    if (this.entries.get(id)?.state !== "queued") this.#replace(id, this.#values(id).slice(0, -1));
  }

  // For a value whose cell is gone. It stays in the notice of unsaved.js until the user lets go of it.
  setAside(id) {
    const values = this.#values(id);
    localStorage.setItem(`${this.prefix}${id}:${Date.now()}`, JSON.stringify({ ...values.pop(), state: "aside" }));
    this.#replace(id, values);
    dispatchEvent(new Event("outbox"));
  }

  with(state) {
    return [...this.entries].filter(([, entry]) => entry.state === state);
  }

  get busy() {
    return this.#sending !== null;
  }

  // One request at a time, so that cells are stored in the order in which they were left.
  send() {
    this.#sending ??= alone(this.prefix, () => this.#sendAll()).finally(() => {
      this.#sending = null;
      if (!this.unreachable && this.#due().length) this.send(); // queued while the lock was being given back
      this.onChange();
    });
    return this.#sending;
  }

  #sendLater() {
    clearTimeout(this.#retry);
    this.#retry = setTimeout(() => this.send(), RETRY_MILLISECONDS);
  }

  // The oldest queued value of each cell.
  #due() {
    return [...this.entries.keys()]
      .map((id) => [id, this.#values(id).find(isQueued)])
      .filter(([, value]) => value)
      .sort(([, one], [, other]) => (one.typed_at ?? 0) - (other.typed_at ?? 0));
  }

  #body(batch) {
    const pastes = [...new Set(batch.map(([, value]) => value.paste))];
    const cells = batch.map(([, { table, row, column, text, based_on, reason, paste, typed_at, waited, single_sheet = false }]) => {
      const late = typed_at && (waited || Date.now() - typed_at > LATE_MILLISECONDS);
      const time = late ? new Date(typed_at).toISOString() : "";
      return { table, row, column, text, based_on, reason, paste: pastes.indexOf(paste), typed_at: time, single_sheet };
    });
    return JSON.stringify({ cells, pastes, store: this.store });
  }

  async #sendAll() {
    clearTimeout(this.#retry);
    for (;;) {
      this.#load().forEach((id) => this.onChange(id));
      const batch = this.#due().slice(0, BATCH);
      if (!batch.length) return void (this.unreachable = false);
      try {
        const answer = await request(this.url, { body: this.#body(batch) });
        this.unreachable = false;
        this.onFailure(null);
        batch.forEach(([id, sent], index) => this.#settle(id, sent, answer.cells[index]));
      } catch (failure) {
        this.unreachable = true;
        this.onFailure(failure);
        for (const [id] of this.#due()) this.#replace(id, this.#values(id).map((one) => ({ ...one, waited: true })));
        if (failure.kind !== "refused") this.#sendLater();
        // If only the CSRF cookie has expired, any page sets it again.
        if (failure.kind === "signed-out" && !document.cookie.includes("csrftoken=")) {
          request(new URL("..", new URL(this.url, location)), { background: true }).catch(() => {});
        }
        return;
      }
    }
  }

  #settle(id, sent, answer) {
    // The copy of a sheet that was taken along is older than this answer.
    if ("saved" in answer && stored(`taken:${this.store}`)) {
      localStorage.setItem(`saved:${this.store}:${id}`, JSON.stringify({ saved: answer.saved, revision: answer.revision }));
    }
    this.onAnswer(id, answer);
    const [first, ...later] = this.#values(id);
    if (!first || !isQueued(first) || first.text !== sent.text || first.typed_at !== sent.typed_at) return this.onChange(id);
    // A later text follows from our own save, but not from someone else's.
    if (!answer.error) return this.#replace(id, later.map((one) => ({ ...one, based_on: answer.revision })));
    const failed = { ...first, state: "failed", error: answer.error, based_on: answer.revision ?? first.based_on };
    this.#replace(id, later.some(isQueued) ? later : [failed, ...later]);
  }
}
