import type { Method } from "../../step/methods.ts";

/** Each colour on a light and on a dark page. The hues are Okabe and Ito's, which colour-blind readers can tell apart. */
export const HUES = {
  blue: ["#0067b1", "#4a9ff0"],
  vermilion: ["#d55e00", "#f07f3c"],
  green: ["#009e73", "#3fd0a4"],
  purple: ["#b9609a", "#dd93c4"],
  orange: ["#dc9800", "#f2cf5b"],
  sky: ["#4aaee8", "#b0dcfa"],
  slate: ["#343b46", "#d9dde3"],
  grey: ["#8a929d", "#808894"],
  brown: ["#77571c", "#a8884a"],
} as const;

export const RAMP_STEPS = 20;

/** A mark's colour. The stylesheet has a class `ink-NAME` for each. */
export type Ink = keyof typeof HUES | `ramp-${number}`;

/** The two families of a rule share a kind of hue. */
export const METHOD_INKS: Record<Method, Ink> = {
  "adgd-0": "brown",
  "adgd-1": "slate",
  "adgd-2": "grey",
  "bb-adgd-1": "vermilion",
  "bb-adgd-2": "orange",
  "extended-1": "blue",
  "extended-2": "sky",
  banked: "green",
  bb: "purple",
};

export function nthInk(index: number): Ink {
  const names = Object.keys(HUES) as Ink[];
  return names[index % names.length];
}

/** A colour for a quantity between 0 and 1. */
export function rampInk(share: number): Ink {
  return `ramp-${Math.round(share * RAMP_STEPS)}`;
}
