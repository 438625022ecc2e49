// The entry point. The modules of the sheet:
//   cells, keys, editing   what a cell shows, moving and pasting, and the wiring of it all
//   early, opening         the first cell, and the keys and clicks that come while the page is loading
//   adjusted               stops a page whose sheet has become the one before adjustment
//   outbox, server         what is typed and not yet saved, and the requests
//   refresh                brings in what was recorded, here or elsewhere
//   figures, decimal       each row's error, worked out in the browser
//   head, notes            the count, the next action, and the note of a cell
//   findings, outcome      U and verdicts from the server, and the whole results from a worker
//   on-site, balance       taking the sheet along, and reading a serial port; both speak through remarks

import { follow } from "./outcome.js";

if (document.getElementById("sheet")) await import("./editing.js");
else follow();
