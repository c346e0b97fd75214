/** A relative gradient below this is within a few thousand roundings of zero. */
export const ROUNDING_FLOOR = 1e-13;
const PATIENCE = 50;

/** Called once after each step. */
export type StallDetector = (relativeGradient: number, lostInRounding: boolean) => boolean;

/**
 * Tells when rounding, not the method, is what holds a run back. The rules are not monotone, so a long wait for a
 * smaller gradient proves nothing by itself: there must be a sign of rounding too.
 */
export function stallDetector(): StallDetector {
  let steps = 0;
  let best = Number.POSITIVE_INFINITY;
  let bestStep = 0;
  let lostSpells = 0;
  let wasLost = false;
  return (relativeGradient, lostInRounding) => {
    steps++;
    if (relativeGradient < 0.9 * best) {
      best = relativeGradient;
      bestStep = steps;
      lostSpells = 0;
    }
    // One long spell is only a stepsize that is growing back after a spike.
    if (lostInRounding && !wasLost) lostSpells++;
    wasLost = lostInRounding;
    const waited = steps - bestStep > Math.max(PATIENCE, bestStep / 4);
    return waited && (best < ROUNDING_FLOOR || lostSpells > PATIENCE);
  };
}
