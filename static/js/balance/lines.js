// The lines that balances send, read as `port_line` in instruments/importing/balance.py reads them.
// tests/fixtures/balance-lines.json keeps the two alike.

import { format, parse, shifted } from "../sheet/decimal.js";

const whole = (source, flags) => new RegExp(`^(?:${source})$`, flags);
const anyCase = (words) => words.replace(/[a-z]/g, (letter) => `[${letter}${letter.toUpperCase()}]`);

const OUT_OF_RANGE = whole(
  String.raw`OL\b.*|S\s+[-+]|SI[-+]|(?:Stat\s+)?(?:H|HH|L|LL|High|Low)|[-\s]*(?:OL|UL|(?:over|under)\s?load)[-\s]*|.*\sOL`, "i",
);
const NOT_READY = whole(String.raw`S\s+[IL]|SI|E[STL]|EC,\s*E\d+|(?:Stat\s+|S\s+S\s+)?Err(?:or)?\b.*`);
const BLANK_UNIT = whole(String.raw`[-+ ]*[0-9][0-9.,\[\]]* {3,4}`);
const WEIGHT = whole([
  `(?<before>(?:(?:S|SD|D|ST|US|WT|QT|GS|NT|TR|N|G|B|T|PT|G#|N1|T1|${anyCase("net|netto|gross|brutto|tare|tara")})`,
  String.raw`(?:[\s,:]+|(?=[-+]))|[?*]\s*)*)`,
  String.raw`(?<sign>[-+]?)(?<gap>\s*)(?<digits>[0-9]+(?:[.,][0-9]*)?(?:\[[0-9]\])?)[\s,]*`,
  "(?<unit>[A-Za-zµμ%]+)?",
  String.raw`(?<after>(?:\s*[?*]|(?:\s+|(?<=\?))(?:N|G|B|T|PT|S|U|NET|GROSS))*)`,
].join(""));
const UNSTABLE_MARKS = ["D", "SD", "US", "U", "?", "*"];
const GROSS_MARKS = ["G", "B", "GS", "GROSS", "BRUTTO"];
const TARE_MARKS = ["T", "T1", "PT", "TR", "TARE", "TARA"];
const POWERS_OF_A_GRAM = new Map([["µg", -6], ["μg", -6], ["ug", -6], ["mg", -3], ["g", 0], ["kg", 3], ["t", 6]]);

// `fault` is unstable, range, error, tare, or blank for a reading. Any other line, or a bare number, gives null.
export function portLine(line) {
  const text = (BLANK_UNIT.test(line) ? `${line.trimEnd()} ?` : line)
    .replace(/[\x02\x03\x06\x11\x13]/g, "")
    .replace(/\P{No}/gu, (letter) => letter.normalize("NFKC"))
    .replace(/[−–‐‑]/g, "-")
    .trim();
  if (text.length > 80) return null;
  if (OUT_OF_RANGE.test(text)) return { value: "", unit: "", fault: "range" };
  if (NOT_READY.test(text)) return { value: "", unit: "", fault: "error" };
  const match = text.replace(/^S\s+([MN])(?=\s)/, (_all, status) => (status === "M" ? "S S" : "S D")).match(WEIGHT);
  if (!match) return null;
  const { before, sign, gap, digits, unit = "", after } = match.groups;
  const marks = `${before} ${after}`.toUpperCase().match(/[A-Z][A-Z1]*|[?*]/g) ?? [];
  const has = (some) => some.some((mark) => marks.includes(mark));
  const padded = sign && gap && (gap.length > 1 || digits.length >= 8);
  if (!(marks.length || padded || unit)) return null;
  const value = sign.replace("+", "") + digits.replace(/^0+(?=[0-9])|[[\]]/g, "").replace(",", ".").replace(/\.$/, "");
  const fault = has(TARE_MARKS) ? "tare" : has(UNSTABLE_MARKS) || !(unit || has(["ST"])) ? "unstable" : "";
  return { value, unit, fault, gross: has(GROSS_MARKS) };
}

export const isMass = (unit) => POWERS_OF_A_GRAM.has(unit) || ["lb", "oz", "ct"].includes(unit);

// The value in the unit of a cell, digit for digit; null unless only the decimal sign has to move.
export function inUnit({ value, unit }, wanted) {
  if (unit && unit === wanted) return value;
  const places = POWERS_OF_A_GRAM.get(unit) - POWERS_OF_A_GRAM.get(wanted);
  if (Number.isNaN(places)) return null;
  const number = parse(value);
  return format(shifted(number, places), Math.max(0, number.decimals - places), { decimalSign: "." }).replace("−", "-");
}
