// What was typed and is not yet saved. Each entry is also in localStorage, so it outlasts the page.
// An entry is `typing` until its cell is left, then `queued`, and `failed` if the server declines it.

import { request, show } from "./server.js";

const RETRY_MILLISECONDS = 2000;
const BATCH = 500;

export class Outbox {
  entries = new Map();
  unreachable = false;
  #sending = null;
  #retry;

  constructor(url, store, { onAnswer, onChange }) {
    Object.assign(this, { url, prefix: `sheet:${store}:`, onAnswer, onChange });
    for (const key of Object.keys(localStorage).filter((one) => one.startsWith(this.prefix))) {
      this.entries.set(key.slice(this.prefix.length), JSON.parse(localStorage.getItem(key)));
    }
  }

  put(id, entry) {
    this.entries.set(id, entry);
    try {
      localStorage.setItem(this.prefix + id, JSON.stringify(entry));
    } catch {
      // Storage is full or switched off: the entry is still sent, and leaving the page asks first.
    }
    this.onChange(id);
  }

  drop(id) {
    this.entries.delete(id);
    localStorage.removeItem(this.prefix + id);
    this.onChange(id);
  }

  with(state) {
    return [...this.entries].filter(([, entry]) => entry.state === state);
  }

  get busy() {
    return this.#sending !== null;
  }

  // One request at a time, so that cells are stored in the order in which they were left.
  send() {
    this.#sending ??= this.#sendAll().finally(() => {
      this.#sending = null;
      this.onChange();
    });
    return this.#sending;
  }

  async #sendAll() {
    clearTimeout(this.#retry);
    let batch;
    while ((batch = this.with("queued").slice(0, BATCH)).length) {
      const pastes = [...new Set(batch.map(([, entry]) => entry.paste))];
      const cells = batch.map(([, { table, row, column, text, based_on, reason, paste }]) => (
        { table, row, column, text, based_on, reason, paste: pastes.indexOf(paste) }
      ));
      try {
        const answer = await request(this.url, { body: JSON.stringify({ cells, pastes }) });
        this.unreachable = false;
        show(null);
        batch.forEach(([id, sent], index) => this.#settle(id, sent, answer.cells[index]));
      } catch (failure) {
        show(failure);
        this.unreachable = true;
        for (const [id] of batch) this.onChange(id);
        if (failure.kind !== "refused") this.#retry = setTimeout(() => this.send(), RETRY_MILLISECONDS);
        return;
      }
    }
  }

  #settle(id, sent, answer) {
    const current = this.entries.get(id);
    this.onAnswer(id, answer);
    if (current !== sent) {
      // Typed over meanwhile: the newer text follows from our own save, but not from someone else's.
      if (current && !answer.error) this.put(id, { ...current, based_on: answer.revision });
      else this.onChange(id);
    } else if (answer.error) {
      this.put(id, { ...sent, state: "failed", error: answer.error, based_on: answer.revision ?? sent.based_on });
    } else {
      this.drop(id);
    }
  }
}
