// Exact numbers are integers (Number or BigInt) over a BigInt scale. Floats only place pixels.

const LARGEST_FLOAT = 1e150;

const integers = (list) => list.map((n) => (typeof n === "string" ? BigInt(n) : n));

function minus(a, b) {
  return typeof a === "number" && typeof b === "number" ? a - b : BigInt(a) - BigInt(b);
}

function sum(values) {
  const rough = values.reduce((a, b) => a + Number(b), 0);
  return Number.isSafeInteger(rough) ? rough : values.reduce((a, b) => a + BigInt(b), 0n);
}

function gcd(a, b) {
  while (b) [a, b] = [b, a % b];
  return a;
}

/** a / b as a float, for integers of any size. */
function quotient(a, b) {
  const [top, bottom] = [Number(a), Number(b)];
  if (!bottom || (Number.isFinite(top) && Number.isFinite(bottom))) return top / bottom;
  return Number((BigInt(a) << 128n) / BigInt(b)) / 2 ** 128;
}

const grouped = (whole) => whole.toLocaleString("en-US");

/** `1,200`, `4.2` or `1/3`, with nothing lost. */
function exactText(integer, scale) {
  if (integer < 0) return "−" + exactText(-integer, scale);
  const common = gcd(BigInt(integer), scale);
  const [top, bottom] = [BigInt(integer) / common, scale / common];
  let places = 0;
  let rest = bottom;
  for (let factor; (factor = gcd(rest, 10n)) > 1n; rest /= factor) places++;
  if (rest > 1n) return `${top}/${bottom}`;
  if (!places) return grouped(top);
  const decimals = ((top % bottom) * 10n ** BigInt(places)) / bottom;
  return `${grouped(top / bottom)}.${String(decimals).padStart(places, "0")}`;
}

/** A share of a positive whole, which reads `100%` or `0%` only when it is exactly that. */
function percentText(part, whole) {
  const [top, bottom] = [BigInt(part), BigInt(whole)];
  if (top === bottom) return "100%";
  if (!top) return "0%";
  const tenths = (2000n * top + bottom) / (2n * bottom);
  if (tenths === 1000n) return top > bottom ? ">100%" : ">99.9%";
  return tenths ? `${grouped(tenths / 10n)}.${tenths % 10n}%` : "<0.1%";
}

const shareText = (part, whole) =>
  whole > 0 ? percentText(part, whole) : part > 0 ? "∞" : "no room";

const counted = (count, noun) => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const range = (start, stop) => Array.from({ length: stop - start }, (_, i) => start + i);
const compare = (a, b) => (a < b ? -1 : a > b ? 1 : 0);
const largest = (values, least = 0) => values.reduce((a, b) => (b > a ? b : a), least);
