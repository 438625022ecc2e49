// A balance on a serial port, asked for one stable value.

import { portLine } from "./lines.js";

const TIME_OUT_MILLISECONDS = 15_000;
const ASK_AGAIN_MILLISECONDS = 300;
const REST_OF_PRINT_MILLISECONDS = 600;
const OPENING_MILLISECONDS = 200;
const REQUESTS = { "mt-sics": "S\r\n", sbi: "\x1bP\r\n", listen: "" };
const PARITIES = { N: "none", E: "even", O: "odd" };

// `kind` names the sentence that explains it, in templates/on_site/balance.html.
export class NoReading extends Error {
  constructor(kind, line = "") {
    super(kind);
    Object.assign(this, { kind, line });
  }
}

export class Balance {
  #reader = null;
  #listening = null;
  #asker = null;
  #rest = "";
  #begunEarlier = false;

  constructor(port, settings) {
    Object.assign(this, { port, settings });
  }

  async open() {
    if (this.#listening) return;
    const { baud, framing: [dataBits, parity, stopBits], flow } = this.settings;
    const options = { baudRate: Number(baud), dataBits: Number(dataBits), stopBits: Number(stopBits) };
    await this.port.open({ ...options, parity: PARITIES[parity], flowControl: flow }).catch(() => {
      throw new NoReading("busy");
    });
    this.#listening = this.#listen();
    // What lay in the buffer is old, and a first line may have lost its minus sign.
    await new Promise((resolve) => setTimeout(resolve, OPENING_MILLISECONDS));
  }

  async close() {
    await this.#reader?.cancel().catch(() => {});
    await this.#listening;
  }

  // After an error of parity or framing the port has a new stream. Once it is unplugged it has none, or only the broken one.
  async #listen() {
    for (let done = false, stream; !done && this.port.readable && this.port.readable !== stream;) {
      stream = this.port.readable;
      this.#reader = stream.getReader();
      try {
        for (let chunk; !(done = (chunk = await this.#reader.read()).done);) this.#receive(chunk.value);
      } catch {
        this.#receive([0]); // spoils the line, which may have lost a digit
        this.#asker?.noise();
      }
      this.#reader.releaseLock();
    }
    await this.port.close().catch(() => {});
    this.#asker?.fail("unplugged");
    this.#reader = this.#listening = null;
    this.#rest = "";
  }

  #receive(bytes) {
    const lines = (this.#rest + String.fromCharCode(...bytes)).split(/[\r\n\x03]/);
    this.#rest = lines.pop().slice(0, 200);
    for (const line of lines) {
      if (!this.#begunEarlier && line.trim()) this.#asker?.line(line.replace("\xc2\xb5", "µ"));
      this.#begunEarlier = false;
    }
    if (this.#rest.length > 80) this.#asker?.noise();
  }

  async #write(text) {
    const writer = this.port.writable.getWriter();
    const written = writer.write(new TextEncoder().encode(text));
    writer.releaseLock();
    await written;
  }

  // Only a line that begins after this call counts.
  stableLine(signal) {
    return new Promise((resolve, reject) => {
      let [trouble, last, again, gross] = ["silent", ""];
      const end = (settle, outcome) => {
        [timeOut, again, gross].forEach(clearTimeout);
        if (this.#asker === asker) this.#asker = null;
        settle(outcome);
      };
      const fail = (kind) => end(reject, new NoReading(kind, last));
      const request = REQUESTS[this.settings.protocol];
      const ask = () => request && this.#write(request).catch(() => fail("unplugged"));
      const noise = () => trouble === "silent" && (trouble = "garbled");
      const line = (text) => {
        const read = portLine(text);
        last = text.replace(/[^ -~µ]/g, "·").trim().slice(0, 40);
        if (!read) noise();
        else if (read.fault === "range" || read.fault === "error") fail(/^S\s*I$/.test(last) ? "unstable" : read.fault);
        else if (read.fault === "unstable") {
          trouble = "unstable";
          again ??= setTimeout(() => (again = undefined, ask()), ASK_AGAIN_MILLISECONDS);
        } else if (read.gross) gross ??= setTimeout(end, REST_OF_PRINT_MILLISECONDS, resolve, read); // a net line may follow
        else if (!read.fault) end(resolve, read);
      };
      const asker = { line, noise, fail };
      const timeOut = setTimeout(() => fail(trouble), TIME_OUT_MILLISECONDS);
      if (signal.aborted) return fail("cancelled");
      signal.addEventListener("abort", () => fail("cancelled"));
      this.#begunEarlier = this.#rest.trim() !== "";
      this.#asker = asker;
      ask();
    });
  }
}
