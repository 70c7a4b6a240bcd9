let drift = 0;

/** The time now as a timestamptz. The fine clock gives the microseconds; the wall clock corrects it when they part. */
export function currentTimestamp(): bigint {
  const fine = performance.timeOrigin + performance.now();
  const wall = Date.now();
  if (Math.abs(fine + drift - wall) > 5) drift = wall - fine;
  return BigInt(Math.floor((fine + drift) * 1000));
}
