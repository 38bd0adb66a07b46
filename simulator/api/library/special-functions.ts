// Functions that JavaScript lacks, to about 1e-12.

const SERIES_LIMIT = 2.5;

/** The series in which every term is positive, so nothing cancels. */
function erfBySeries(x: number): number {
  let sum = x;
  for (let n = 1, term = x; Math.abs(term) > 1e-17 * Math.abs(sum); n++) sum += term *= (2 * x * x) / (2 * n + 1);
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * sum;
}

/** Laplace's continued fraction, for large positive x. */
function erfcByFraction(x: number): number {
  let denominator = x;
  for (let n = 48; n >= 1; n--) denominator = x + n / 2 / denominator;
  return Math.exp(-x * x) / Math.sqrt(Math.PI) / denominator;
}

export function erf(x: number): number {
  return Math.abs(x) < SERIES_LIMIT ? erfBySeries(x) : Math.sign(x) * (1 - erfcByFraction(Math.abs(x)));
}

export function erfc(x: number): number {
  return x >= SERIES_LIMIT ? erfcByFraction(x) : 1 - erf(x);
}

/** From here up, the asymptotic series are accurate enough; smaller arguments are shifted by the recurrence. */
const ASYMPTOTIC_FROM = 12;

/** ln |Γ(x)|. */
export function lgamma(x: number): number {
  if (!Number.isFinite(x)) return Math.abs(x);
  if (x === 1 || x === 2) return 0;
  if (x <= 0)
    return Number.isInteger(x) ? Infinity : Math.log(Math.PI / Math.abs(Math.sin(Math.PI * x))) - lgamma(1 - x);
  let [y, product] = [x, 1];
  while (y < ASYMPTOTIC_FROM) product *= y++;
  const r = 1 / (y * y);
  const correction = (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r / 1680))) / y;
  return (y - 0.5) * Math.log(y) - y + 0.5 * Math.log(2 * Math.PI) + correction - Math.log(product);
}

export function digamma(x: number): number {
  if (x === 0) return -1 / x;
  if (x < 0) return Number.isInteger(x) || x === -Infinity ? NaN : digamma(1 - x) - Math.PI / Math.tan(Math.PI * x);
  let [y, shift] = [x, 0];
  while (y < ASYMPTOTIC_FROM) shift += 1 / y++;
  const r = 1 / (y * y);
  return Math.log(y) - 0.5 / y - r * (1 / 12 - r * (1 / 120 - r * (1 / 252 - r / 240))) - shift;
}
