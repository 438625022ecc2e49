// Exact arithmetic on decimal numbers, as fractions of BigInts. A float would make 100.0006 − 99.9999 end in …0033.

const NUMBER = /^([-+−]?)(\d*)(?:[.,](\d*))?(?:e([-+]?\d{1,3}))?$/i;
const power = (exponent) => 10n ** BigInt(exponent);

export const shifted = ({ top, bottom }, places) => (
  places < 0 ? { top, bottom: bottom * power(-places) } : { top: top * power(places), bottom }
);

// A plain number with the count of its decimals, or null. Anything else is for the server to read.
export function parse(text) {
  const [, sign, whole, fraction = "", exponent = "0"] = text.trim().match(NUMBER) ?? [];
  if (!whole && !fraction) return null;
  const decimals = fraction.length - Number(exponent);
  const top = BigInt(whole + fraction) * (sign && sign !== "+" ? -1n : 1n);
  return { ...shifted({ top, bottom: 1n }, -decimals), decimals };
}

const add = (one, other) => ({ top: one.top * other.bottom + other.top * one.bottom, bottom: one.bottom * other.bottom });

export const subtract = (one, other) => add(one, { top: -other.top, bottom: other.bottom });

export function mean(numbers) {
  const { top, bottom } = numbers.reduce(add);
  return { top, bottom: bottom * BigInt(numbers.length) };
}

export function spread(numbers) {
  const sorted = numbers.toSorted((one, other) => (subtract(one, other).top < 0n ? -1 : 1));
  return subtract(sorted.at(-1), sorted[0]);
}

// A tie is rounded away from zero, as on the certificate.
export function format({ top, bottom }, decimals, { signed, decimalSign }) {
  const size = ((top < 0n ? -top : top) * power(decimals) * 2n + bottom) / (bottom * 2n);
  const digits = size.toString().padStart(decimals + 1, "0");
  const sign = size === 0n ? "" : top < 0n ? "−" : signed ? "+" : "";
  return sign + (decimals ? digits.slice(0, -decimals) + decimalSign + digits.slice(-decimals) : digits);
}
