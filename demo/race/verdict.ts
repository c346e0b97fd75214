import { formatCount } from "../../src/report/format.ts";
import { type Content, html } from "../../src/report/markup.ts";
import type { Run } from "./runs.ts";

const stepsOf = (run: Run): number => run.result?.iterations ?? Infinity;

/** The race so far, in a sentence. It reports whatever happened, so the paper's rule can lose in it too. */
export function verdict(runs: readonly Run[]): Content {
  if (runs.length === 0) return "Choose at least one method below.";
  const finished = runs.filter((run) => run.result?.converged).sort((a, b) => stepsOf(a) - stepsOf(b));
  const best = (prefix: string): Run | undefined => finished.find((run) => run.method.startsWith(prefix));
  const [extended, plain] = [best("extended"), best("adgd")];
  if (extended && plain) {
    const share = `${Math.round((100 * stepsOf(extended)) / stepsOf(plain))}%`;
    return html`<b>${extended.method}</b> took <b>${share}</b> of ${plain.method}'s steps.`;
  }
  const latest = finished.at(-1);
  if (latest) return html`<b>${latest.method}</b> finished in <b>${formatCount(stepsOf(latest))}</b> steps.`;
  return runs.every((run) => run.result) ? "No method reached the line." : "The first to the dashed line wins.";
}
