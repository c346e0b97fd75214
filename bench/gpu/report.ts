import type { Trial } from "../../src/backends/trial.ts";
import { table } from "../../src/cli/views/layout.ts";
import { lineFigure, svgFile } from "../../src/report/index.ts";
import { formatCount, formatNumber } from "../../src/text/format.ts";
import { numberColumn, tabulate, textColumn } from "../../src/text/table.ts";
import { type ShareResult, TARGET } from "./share.ts";
import type { FitResult, SweepResult } from "./solves.ts";
import type { StepResult } from "./steps.ts";

export interface SizeResult {
  rows: number;
  columns: number;
  step: StepResult;
  fit: FitResult;
}

type Quantity = [name: string, of: (size: SizeResult) => number | undefined];

/** The fewest rows from which the GPU wins at every larger size too, or null if it loses at the largest. */
export function crossover(sizes: readonly SizeResult[], gpuWins: (size: SizeResult) => boolean): number | null {
  return sizes[sizes.findLastIndex((size) => !gpuWins(size)) + 1]?.rows ?? null;
}

const rounded = (value: number | undefined): string => formatNumber(value ?? Number.NaN, 3);

function section(title: string, sizes: readonly SizeResult[], quantities: Quantity[]): string[] {
  const columns = quantities.map(([name, of]) => numberColumn<SizeResult>(name, (size) => rounded(of(size))));
  const rows = numberColumn<SizeResult>("Rows", (size) => formatCount(size.rows));
  return [title, ...table(tabulate(sizes, [rows, ...columns])), ""];
}

export function tables(
  sizes: readonly SizeResult[],
  sweep: SweepResult,
  winsFrom: Record<string, number | null>,
): string {
  return [
    ...section(`One step on ${sizes[0].columns} columns, median ms`, sizes, [
      ["Step", ({ step }) => step.tuned.total.median],
      ["Kernels", ({ step }) => step.tuned.kernels?.median],
      ["Readback", ({ step }) => step.tuned.readback?.median],
      ["One read", ({ step }) => step.oneRead?.total.median],
      ["Two reads", ({ step }) => step.twoReads.total.median],
      ["Baseline", ({ step }) => step.baseline.total.median],
      ["Baseline/step", ({ step }) => step.speedup],
      ["wasm", ({ step }) => step.wasm.median],
    ]),
    ...section("Bandwidth, GB/s", sizes, [
      ["Step", ({ step }) => step.gigabytesPerSecond],
      ["Only reading", ({ step }) => step.readOnlyGigabytesPerSecond],
    ]),
    ...section("A whole fit, median ms", sizes, [
      ["webgpu", ({ fit }) => fit.webgpu.median],
      ["wasm", ({ fit }) => fit.wasm.median],
    ]),
    `The δ sweep, ${sweep.steps} steps of each run on ${formatCount(sweep.rows)} × ${sweep.columns}: ` +
      `${rounded(sweep.batched.median)} ms batched and ${rounded(sweep.runByRun.median)} ms run by run, ` +
      `${rounded(sweep.speedup)} times as fast.`,
    ...Object.entries(winsFrom).map(([work, rows]) =>
      rows === null
        ? `A ${work} is faster on wasm, even at the largest size.`
        : `A ${work} is faster on webgpu from ${formatCount(rows)} rows.`,
    ),
  ].join("\n");
}

const SHARE_FIELDS = [
  ["On wasm", "wasm"],
  ["On webgpu", "host"],
  ["Share", "share"],
  ["Replayed", "replayed"],
  ["Its share", "replayedShare"],
] as const;

export function shareTable(shares: readonly ShareResult[]): string {
  const columns = [
    textColumn<ShareResult>("Problem", ({ title }) => title),
    ...SHARE_FIELDS.map(([name, field]) => numberColumn<ShareResult>(name, (result) => rounded(result[field]))),
  ];
  return [
    `The main thread's CPU time in a fit, median ms. The goal is a share of at most ${TARGET}`,
    ...table(tabulate(shares, columns)),
  ].join("\n");
}

export function trialLine({ roundTrip, gpuStep, wasmStep, upload }: Trial): string {
  const [onGpu, onWasm, toUpload] = [gpuStep, wasmStep, upload].map((time) => rounded(1e6 * time));
  return (
    `auto's trial: a readback takes ${rounded(roundTrip)} ms. For each million entries, a step takes ${onGpu} ms more, ` +
    `against ${onWasm} ms on wasm, and the upload ${toUpload} ms.`
  );
}

export function figure(sizes: readonly SizeResult[], adapter: string): string {
  const lines: [string, (size: SizeResult) => number][] = [
    ["webgpu step", ({ step }) => step.tuned.total.median],
    ["baseline step", ({ step }) => step.baseline.total.median],
    ["only reading", ({ step }) => step.readOnly.total.median],
    ["wasm step", ({ step }) => step.wasm.median],
    ["webgpu fit", ({ fit }) => fit.webgpu.median],
    ["wasm fit", ({ fit }) => fit.wasm.median],
  ];
  const series = lines.map(([label, of]) => ({
    label,
    points: sizes.map((size): [number, number] => [size.rows, of(size)]),
  }));
  return svgFile(
    lineFigure(series, {
      description: `Time against rows, on ${adapter}`,
      x: { title: `Rows of ${sizes[0].columns} columns`, log: true },
      y: { title: `Milliseconds (${adapter})`, log: true },
      height: 420,
      dots: true,
    }),
  );
}
