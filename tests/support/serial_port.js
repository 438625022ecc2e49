// Stands in for Web Serial. Each request is answered with the next of `port.answers`, three bytes at a time.
{
  let line;
  const port = window.port = {
    answers: [],
    heard: [],
    async open(options) {
      if (port.busy || port.readable) throw new DOMException("Failed to open serial port.", "NetworkError");
      port.options = options;
      port.readable = new ReadableStream({ start: (controller) => void (line = controller) });
      port.writable = new WritableStream({
        write(bytes) {
          port.heard.push(new TextDecoder().decode(bytes));
          port.send(port.answers.shift() ?? "");
        },
      });
    },
    async close() {
      port.readable = port.writable = null;
    },
    send(text) {
      for (const part of text.match(/[^]{1,3}/g) ?? []) line.enqueue(Uint8Array.from(part, (one) => one.charCodeAt()));
    },
    unplug() {
      port.readable = null;
      line.error(new DOMException("The device has been lost.", "NetworkError"));
    },
  };
  const serial = {
    getPorts: async () => (localStorage.getItem("port allowed") ? [port] : []),
    requestPort: async () => (localStorage.setItem("port allowed", "1"), port),
  };
  Object.defineProperty(navigator, "serial", { value: serial });
}
