import type { CalibrationGroup, PrecisionRecall } from "../../model/scores/ranking.ts";
import { html } from "../markup.ts";
import { createPlot, type Figure, type Point } from "./plot.ts";

const HEIGHT = 300;

/** Drawn in steps, since a straight line between two thresholds would promise a precision that none has. */
export function precisionRecallFigure({ recall, precision }: PrecisionRecall): Figure {
  const points = recall.flatMap((end, i): Point[] => [
    [recall[i - 1] ?? 0, precision[i]],
    [end, precision[i]],
  ]);
  // Calling every row positive has the precision of guessing.
  const chance = precision[precision.length - 1];
  return (width) => {
    const plot = createPlot({
      width,
      height: HEIGHT,
      x: { title: "Recall", domain: [0, 1] },
      y: { title: "Precision", domain: [0, 1] },
    });
    const curve = plot.path(points);
    return plot.draw(
      "Precision against recall",
      html`<path class="area ink-blue" d="${curve}V${plot.bottom}H${plot.left}Z"/>
<path class="rule" d="M${plot.left} ${plot.y(chance)}H${plot.right}"/>
<text class="note" x="${plot.left + 8}" y="${plot.y(chance) + (chance > 0.5 ? 15 : -6)}">chance</text>
<path class="curve ink-blue" d="${curve}"/>`,
    );
  };
}

/** The axes end where the groups do, so that a rare class is not squeezed into a corner. */
export function calibrationFigure(groups: readonly CalibrationGroup[]): Figure {
  const points = groups.map(({ predicted, observed }): Point => [predicted, observed]);
  const top = Math.min(1, 1.1 * Math.max(...points.flat())) || 1;
  return (width) => {
    const plot = createPlot({
      width,
      height: HEIGHT,
      x: { title: "Predicted probability", domain: [0, top] },
      y: { title: "Share that is positive", domain: [0, top] },
    });
    const dots = points.map(([x, y]) => html`<circle class="dot" cx="${plot.x(x)}" cy="${plot.y(y)}" r="3.5"/>`);
    return plot.draw(
      "Observed share against predicted probability",
      html`<path class="rule" d="M${plot.left} ${plot.bottom}L${plot.right} ${plot.top}"/>
<g class="ink-blue"><path class="curve" d="${plot.path(points)}"/>${dots}</g>`,
    );
  };
}
