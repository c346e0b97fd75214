import type { GammaSchedule } from "./types.ts";

/** The four schedules of Kagawa and Yamashita (2026), section 5. */
export const GAMMA_SCHEDULES = {
  "1/(k*log(k)^2)": (k, firstMoveNorm) => firstMoveNorm / (k === 1 ? 1 : k * Math.log(k) ** 2),
  "1/k^2": (k, firstMoveNorm) => firstMoveNorm / k ** 2,
  "1/k^3": (k, firstMoveNorm) => firstMoveNorm / k ** 3,
  "(3/4)^(k-1)": (k, firstMoveNorm) => firstMoveNorm * 0.75 ** (k - 1),
} satisfies Record<string, GammaSchedule>;

export type GammaName = keyof typeof GAMMA_SCHEDULES;

export const GAMMA_NAMES = Object.keys(GAMMA_SCHEDULES) as GammaName[];
