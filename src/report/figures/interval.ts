import type { Clamp } from "../../step/types.ts";
import { html, type Markup } from "../markup.ts";
import type { Ink } from "./inks.ts";
import { createPlot, extent, type Figure, type Plot, padded } from "./plot.ts";

export interface ClampedStep extends Clamp {
  iteration: number;
  stepsize: number;
}

/** Proposals stay in view up to this many times the highest u. Beyond it they become arrows at the edge. */
const PROPOSAL_REACH = 6;

function stepMarks(step: ClampedStep, plot: Plot, half: number): Markup {
  const { iteration, lower, upper, plainUpper, proposal, stepsize } = step;
  const x = plot.x(iteration);
  const band = (name: string, from: number, to: number): Markup | false =>
    to > from &&
    html`<rect class="${name}" x="${x - half}" y="${plot.y(to)}" width="${2 * half}" height="${plot.y(from) - plot.y(to)}"/>`;
  const wanted = proposal > 0 ? plot.y(proposal) : plot.bottom;
  const wish =
    proposal > plot.y.domain()[1]
      ? html`<path class="proposal" d="M${x - 3.5} ${wanted + 6}l3.5 -6 3.5 6Z"/>`
      : html`<circle class="proposal" cx="${x}" cy="${wanted}" r="4"/>`;
  const point = step.case === 1 && html`<path class="pinned" d="M${x - half} ${plot.y(upper)}h${2 * half}"/>`;
  return html`${point}${band("band", lower, plainUpper)}${band("widening", Math.max(lower, plainUpper), upper)}
<path class="pull" d="M${x} ${wanted}V${plot.y(stepsize)}"/>${wish}
<circle class="taken" cx="${x}" cy="${plot.y(stepsize)}" r="2.6"/>`;
}

/** For `count` steps from `first` on: the interval [l, u], the part that γ adds, the proposal and the stepsize taken. */
export function intervalFigure(steps: readonly ClampedStep[], first: number, count: number, ink: Ink): Figure {
  const [least, greatest] = extent(
    steps.flatMap((step) => [step.lower, step.upper]),
    { log: true, fallback: [0.1, 10] },
  );
  const proposals = steps.map((step) => Math.min(step.proposal, greatest * PROPOSAL_REACH));
  const domain = padded(extent([least, greatest, ...proposals], { log: true }), true);
  return (width) => {
    const plot = createPlot({
      width,
      height: 330,
      x: { title: "Step", domain: [first - 0.5, first + count - 0.5], whole: true },
      y: { title: "Stepsize", domain, log: true },
    });
    const half = (plot.right - plot.left) / count / 2 - 0.5;
    const marks = steps.map((step) => stepMarks(step, plot, half));
    const description = `The safeguarding interval, the proposal and the stepsize taken, for steps ${first} to ${first + count - 1}`;
    return plot.draw(description, html`<g class="ink-${ink}">${marks}</g>`);
  };
}
