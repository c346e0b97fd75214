export { svgFile } from "./blocks.ts";
export { compareReport } from "./compare-report.ts";
export { lineFigure } from "./figures/lines.ts";
export { evaluationReport, fitReport, pathReport } from "./fit-report.ts";
