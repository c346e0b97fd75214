import { METHOD_INKS } from "../../src/report/figures/inks.ts";
import { intervalFigure } from "../../src/report/figures/interval.ts";
import { clamps } from "../../src/step/methods.ts";
import { formatPercent } from "../../src/text/format.ts";
import { byId, figureWidth, option, show } from "../dom.ts";
import type { Run } from "./runs.ts";

const PIXELS_PER_STEP = 12;
/** Steps soon come too fast to read, so the figure turns to the latest ones only this often. */
const DWELL_MILLISECONDS = 1500;

function summary(run: Run | undefined): string {
  if (!run) return "None of the chosen methods clamps a proposal. Choose one that does, such as extended-1.";
  if (run.method.startsWith("bb-")) return "Each proposal is clamped into AdGD's own band (a dash if l = u).";
  const share = formatPercent(run.beyondPlain / (run.clamped.length || 1));
  return `Each proposal is clamped into the band (a dash if l = u). In all, ${share} of steps went beyond AdGD's limit.`;
}

export interface IntervalView {
  reset(runs: readonly Run[]): void;
  draw(): void;
}

/** A window on one run's steps. It follows the run until the visitor moves it. */
export function intervalView(): IntervalView {
  const figure = byId("interval-figure");
  const menu = byId<HTMLSelectElement>("interval-method");
  const slider = byId<HTMLInputElement>("interval-position");
  let runs: readonly Run[] = [];
  let following = true;
  let turnedAt = 0;

  const draw = (): void => {
    const run = runs.find(({ method }) => method === menu.value);
    const steps = run?.clamped ?? [];
    const count = Math.floor((figureWidth(figure) - 60) / PIXELS_PER_STEP);
    slider.max = String(Math.max(0, steps.length - count));
    if (following && steps.length >= 2 * count && performance.now() - turnedAt > DWELL_MILLISECONDS) {
      slider.value = slider.max;
      turnedAt = performance.now();
    }
    const shown = steps.slice(slider.valueAsNumber, slider.valueAsNumber + count);
    const first = shown[0]?.iteration ?? 2;
    const ink = METHOD_INKS[run?.method ?? "extended-1"];
    slider.setAttribute("aria-valuetext", `step ${first}`);
    byId("interval-key").className = `key-widening ink-${ink}`;
    show(byId("interval-summary"), summary(run));
    show(figure, intervalFigure(shown, first, count, ink)(figureWidth(figure)));
  };

  menu.addEventListener("change", draw);
  slider.addEventListener("input", () => {
    following = false;
    draw();
  });

  return {
    draw,
    reset(newRuns) {
      runs = newRuns;
      const methods = runs.map((run) => run.method).filter(clamps);
      const preferred = [menu.value, "extended-1", ...methods].find((name) => methods.some((one) => one === name));
      show(
        menu,
        methods.map((method) => option(method)),
      );
      menu.value = preferred ?? "";
      menu.disabled = methods.length === 0;
      slider.value = "0";
      following = true;
    },
  };
}
