import { OptionError } from "./errors.ts";

export interface Range {
  /** Completes "NAME must be …". */
  text: string;
  holds(value: number): boolean;
}

export const POSITIVE: Range = { text: "a finite number above 0", holds: (value) => value > 0 };
export const NOT_NEGATIVE: Range = { text: "a finite number, 0 or more", holds: (value) => value >= 0 };

export function wholeFrom(least: number): Range {
  return { text: `a whole number, ${least} or more`, holds: (value) => Number.isInteger(value) && value >= least };
}

export function describeValue(value: unknown): string {
  return typeof value === "string" ? JSON.stringify(value) : String(value);
}

/** These checks pass an option that was left out. */
export function checkNumber(name: string, value: unknown, range: Range): void {
  if (value === undefined || (Number.isFinite(value) && range.holds(value as number))) return;
  throw new OptionError(`${name} must be ${range.text}, not ${describeValue(value)}.`);
}

export function checkChoice(name: string, value: unknown, choices: readonly unknown[]): void {
  if (value === undefined || choices.includes(value)) return;
  throw new OptionError(`Unknown ${name} ${describeValue(value)}. Choose from: ${choices.join(", ")}.`);
}

export function checkFunction(name: string, value: unknown): void {
  if (value === undefined || typeof value === "function") return;
  throw new OptionError(`${name} must be a function, not ${describeValue(value)}.`);
}

export function checkByColumn(name: string, value: unknown): void {
  if (value === undefined || (typeof value === "object" && value !== null && !Array.isArray(value))) return;
  throw new OptionError(`${name} must be an object whose keys are the names of columns.`);
}

/** A misspelt option would otherwise give a different answer without a word. */
export function checkKeys(options: object, known: readonly string[]): void {
  for (const [key, value] of Object.entries(options)) if (value !== undefined) checkChoice("option", key, known);
}
