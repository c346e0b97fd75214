// npm run bench:gpu [-- --rows 1000,10000 --columns 100] [--only steps|share] [--shapes dense,classes,embeddings,cv]
import "../../src/node/index.ts";
import { mkdirSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { describeDevices } from "../../src/backends/devices.ts";
import { trialOf } from "../../src/backends/trial.ts";
import { findAdapter, noAdapterMessage } from "../../src/backends/webgpu/adapter.ts";
import { gpuOf, requestDevice } from "../../src/backends/webgpu/gpu.ts";
import { formatCount } from "../../src/text/format.ts";
import { crossover, figure, type SizeResult, shareTable, tables, trialLine } from "./report.ts";
import { dismissHelpers, measureShare, SHAPES, type ShareResult, sample } from "./share.ts";
import { measureFit, measureSweep } from "./solves.ts";
import { measureStep } from "./steps.ts";

const HARDWARE_ROWS = "1000,3000,10000,30000,100000,300000,1000000";
const SOFTWARE_ROWS = "1000,3000,10000,30000,100000";
const RESULTS = new URL("../results/", import.meta.url);

function fail(message: string): never {
  console.error(message);
  process.exit(1);
}

const { values: flags } = parseArgs({
  options: {
    rows: { type: "string" },
    columns: { type: "string", default: "100" },
    only: { type: "string" },
    shapes: { type: "string", default: Object.keys(SHAPES).join() },
  },
});
const adapter = (await findAdapter()) ?? fail(await noAdapterMessage());
const device = await requestDevice(adapter, adapter.features.has("timestamp-query") ? ["timestamp-query"] : []);
const gpu = gpuOf(device);
const columns = Number(flags.columns);
const heights = (flags.rows ?? (gpu.software ? SOFTWARE_ROWS : HARDWARE_ROWS)).split(",").map(Number);
if (![columns, ...heights].every((count) => Number.isInteger(count) && count > 1)) {
  fail("--rows takes whole numbers with commas between them, and --columns one; all above 1.");
}
const shapes = flags.shapes
  .split(",")
  .map((name) => SHAPES[name] ?? fail(`--shapes takes ${Object.keys(SHAPES).join(", ")}.`));
if (![undefined, "steps", "share"].includes(flags.only)) fail("--only takes steps or share.");

const title = gpu.software ? `${gpu.name} (a software adapter: these are not GPU timings)` : gpu.name;
console.log(`Adapter: ${title}\n`);

async function measureSteps(): Promise<object> {
  const sizes: SizeResult[] = [];
  for (const rows of heights.toSorted((a, b) => a - b)) {
    // The baseline has one binding, and one dimension of workgroups.
    if (4 * rows * columns >= gpu.bindingLimit || rows / 64 > device.limits.maxComputeWorkgroupsPerDimension) {
      console.error(`Leaving out ${formatCount(rows)} rows, which the baseline cannot hold on this adapter.`);
      continue;
    }
    console.error(`Measuring ${formatCount(rows)} × ${columns}…`);
    const data = sample(rows, columns);
    sizes.push({ rows, columns, step: await measureStep(gpu, data), fit: await measureFit(device, data) });
  }
  if (sizes.length === 0) fail("No size was measured.");
  console.error("Measuring the δ sweep…\n");
  // The size of the paper's data.
  const sweep = await measureSweep(device, sample(9822, 85), gpu.software ? 25 : 300);

  const gpuWinsFromRows = {
    step: crossover(sizes, ({ step }) => step.tuned.total.median < step.wasm.median),
    fit: crossover(sizes, ({ fit }) => fit.webgpu.median < fit.wasm.median),
  };
  console.log(tables(sizes, sweep, gpuWinsFromRows));
  const trial = await trialOf(gpu);
  console.log(`${trialLine(trial)}\n`);
  writeFileSync(new URL("gpu.svg", RESULTS), figure(sizes, gpu.software ? "software adapter" : gpu.name));
  return { sizes, sweep, gpuWinsFromRows, trial };
}

async function measureShares(): Promise<object> {
  const shares: ShareResult[] = [];
  await dismissHelpers();
  for (const shape of shapes) {
    console.error(`Measuring the host's share at ${shape.title}…`);
    shares.push(await measureShare(device, shape, gpu.software ? 1 : 3));
  }
  console.log(`\n${shareTable(shares)}\n`);
  return { shares };
}

mkdirSync(RESULTS, { recursive: true });
const results = {
  machine: { ...(await describeDevices()), cpu: cpus()[0]?.model, node: process.version },
  ...(flags.only === "share" ? {} : await measureSteps()),
  ...(flags.only === "steps" ? {} : await measureShares()),
};
writeFileSync(new URL("gpu.json", RESULTS), `${JSON.stringify(results, null, 2)}\n`);
console.log(`The results are in ${fileURLToPath(RESULTS)}`);
