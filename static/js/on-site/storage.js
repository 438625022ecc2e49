// What a browser holds in localStorage. STORE is `user:session:time of opening`.
//   sheet:STORE:CELL   a value that is not yet saved (sheet/outbox.js)
//   taken:STORE        a sheet that was taken along: its title, and when it was copied
//   saved:STORE:CELL   a value that the server has confirmed, and that the copy may lack
//   owner              the user who was signed in last

export const stored = (key) => JSON.parse(localStorage.getItem(key));

const keysUnder = (prefix) => Object.keys(localStorage).filter((key) => key.startsWith(prefix));

// Pairs of the rest of the key and its value.
export const storedUnder = (prefix) => keysUnder(prefix).map((key) => [key.slice(prefix.length), stored(key)]);

export const forgetUnder = (prefix) => keysUnder(prefix).forEach((key) => localStorage.removeItem(key));

export const unsentOf = (store) => storedUnder(`sheet:${store}:`)
  .map(([, entry]) => entry)
  .sort((one, other) => (one.typed_at ?? 0) - (other.typed_at ?? 0));

export const storesOf = (kind, user) => [
  ...new Set(keysUnder(`${kind}:${user}:`).map((key) => key.split(":").slice(1, 4).join(":"))),
];

export const sessionOf = (store) => store.split(":")[1];

export const addressOf = (store) => `/sessions/${sessionOf(store)}/`;

export const titleOf = (store) => stored(`taken:${store}`)?.title ?? `#${sessionOf(store)}`;
