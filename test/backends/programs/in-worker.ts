// Prints what `auto` does with a large problem in a worker, and whether Dawn was loaded for it.
import { once } from "node:events";
import { Worker } from "node:worker_threads";

const WORK = `
const { parentPort, workerData } = require("node:worker_threads");
import(workerData).then(async ({ fit }) => {
  const [rows, columns, classes] = [4096, 64, 64];
  const values = new Float64Array(rows * columns).map((_, k) => Math.sin(k * k));
  const labels = new Int32Array(rows).map((_, i) => i % classes);
  parentPort.postMessage((await fit({ rows, columns, values }, labels, { tol: 10 })).backendReason);
});`;

const workerData = new URL("../../../dist/node/index.js", import.meta.url).href;
const worker = new Worker(WORK, { eval: true, workerData, execArgv: [] });
const [backendReason] = await once(worker, "message");
const hasDawn = process.report.getReport().sharedObjects.some((library) => library.includes("dawn"));
await worker.terminate();
console.log(JSON.stringify({ backendReason, hasDawn }));
