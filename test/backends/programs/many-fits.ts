// Makes 200 fits, four at a time, of which one is cancelled. Prints the worst error and the memory in use as it goes.
import { fit as fitModel } from "../../../src/node/index.ts";
import { makeProblem, range } from "../oracle.ts";

const problems = range(4).map((seed) => makeProblem({ rows: 6000, columns: 12, outputs: seed === 1 ? 3 : 1, seed }));
const fitOne = ({ table, labels }, options) => fitModel(table, labels, options);
const expected = await Promise.all(problems.map((problem) => fitOne(problem, { backend: "reference" })));

const report = { worstError: 0, converged: 0, cancelled: 0, megabytes: [] };
for (const round of range(50)) {
  const fits = problems.map(async (problem, index) => {
    const controller = new AbortController();
    const onStep = () => index === round % 4 && controller.abort();
    try {
      const model = await fitOne(problem, { backend: "webgpu", signal: controller.signal, onStep });
      report.worstError = Math.max(report.worstError, Math.abs(model.objective - expected[index].objective));
      report.converged += Number(model.converged);
    } catch (error) {
      if (error !== controller.signal.reason) throw error;
      report.cancelled++;
    }
  });
  await Promise.all(fits);
  if (round % 10 === 9) {
    globalThis.gc();
    report.megabytes.push(process.memoryUsage.rss() / 1e6);
  }
}
console.log(JSON.stringify(report));
