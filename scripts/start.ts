// npm start: the paper's comparison on generated data, on WebGPU, beside the same runs on the CPU in float64.
import "../src/node/index.ts";
import { describeDevices } from "../src/backends/devices.ts";
import { EXIT, fail } from "../src/cli/failure.ts";
import { complain, note, print, suggest } from "../src/cli/output.ts";
import { describeStep, progress } from "../src/cli/progress.ts";
import { paragraph, table } from "../src/cli/views/layout.ts";
import type { StepEvent } from "../src/descent/types.ts";
import { toDataset } from "../src/encode/dataset.ts";
import { compare, PAPER_METHODS } from "../src/experiment/compare.ts";
import type { RunResult } from "../src/experiment/types.ts";
import { syntheticTable } from "../src/io/synthetic.ts";
import { formatCount, formatExponent } from "../src/report/format.ts";
import { comparisonTable, numberColumn, tabulate, textColumn } from "../src/report/tables.ts";

const ROWS = 1000;
const COLUMNS = 30;
const OBJECTIVE_TOLERANCE = 1e-12;
/** Rounding makes long runs drift apart, so only their first stepsizes can be compared. */
const FIRST_STEPS = 20;

interface Pair {
  gpu: RunResult;
  cpu: RunResult;
}

const objectiveGap = ({ gpu, cpu }: Pair): number => Math.abs(gpu.objective - cpu.objective);

function stepsizeGap({ gpu: { stepsizes: found = [] }, cpu: { stepsizes: expected = [] } }: Pair): number {
  return Math.max(...expected.slice(0, FIRST_STEPS).map((stepsize, k) => Math.abs(found[k] / stepsize - 1)));
}

async function main(): Promise<void> {
  const { adapter } = await describeDevices();
  if (adapter?.software) {
    note([
      `No GPU was found, so a software adapter (${adapter.name}) was set up. ` +
        "It runs the real shaders on the CPU, and its timings say nothing about a GPU's.",
    ]);
  }
  const dataset = toDataset(syntheticTable(ROWS, COLUMNS));
  const options = { methods: [...PAPER_METHODS, "banked"], trace: true } as const;
  const onStep = progress((run: number, event: StepEvent) => `${options.methods[run]}: ${describeStep(event)}`);
  const onGpu = await compare(dataset, { ...options, backend: "webgpu", onStep });
  const onCpu = await compare(dataset, { ...options, backend: "reference", onStep });
  const pairs = onGpu.methods.map((gpu, run) => ({ gpu, cpu: onCpu.methods[run] }));

  const differences = tabulate(pairs, [
    textColumn("Method", ({ gpu }) => gpu.method),
    numberColumn("WebGPU steps", ({ gpu }) => formatCount(gpu.iterations)),
    numberColumn("CPU steps", ({ cpu }) => formatCount(cpu.iterations)),
    numberColumn("Objective", (pair) => formatExponent(objectiveGap(pair))),
    numberColumn(`First ${FIRST_STEPS} stepsizes`, (pair) => formatExponent(stepsizeGap(pair))),
  ]);
  print([
    paragraph(`Logistic regression on synthetic:${ROWS}x${COLUMNS}, on WebGPU (${adapter?.name}):`),
    table(comparisonTable(onGpu)),
    paragraph("Differences from the CPU in float64, absolute for the objective and relative for stepsizes:"),
    table(differences),
  ]);
  if (pairs.every((pair) => pair.gpu.converged && objectiveGap(pair) <= OBJECTIVE_TOLERANCE)) {
    suggest("To fit a model to a file", "npx adgd fit examples/customers.csv");
  } else {
    complain(`Not every WebGPU run came within ${OBJECTIVE_TOLERANCE} of the CPU's objective.`);
    process.exitCode = EXIT.failure;
  }
}

await main().catch(fail);
