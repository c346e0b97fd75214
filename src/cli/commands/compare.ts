import { basename } from "node:path";
import "../../node/index.ts";
import { type Command, Option } from "commander";
import type { StepEvent } from "../../descent/types.ts";
import { toDataset } from "../../encode/dataset.ts";
import { checkCompareOptions, compare } from "../../experiment/compare.ts";
import type { CompareOptions, Entry } from "../../experiment/types.ts";
import { chooseFamily } from "../../families/distributions.ts";
import { GAMMA_NAMES } from "../../step/gamma.ts";
import { METHODS } from "../../step/methods.ts";
import { formatCountOf } from "../../text/format.ts";
import { checkDestinations } from "../destinations.ts";
import { EXIT } from "../failure.ts";
import {
  addOptions,
  type ColumnFlags,
  columnOptions,
  familyOptions,
  fileOption,
  jsonOption,
  numberOption,
  parseList,
  type ResultFlags,
  readingOptions,
  runOptions,
} from "../flags.ts";
import { DATA_FORMS, examples } from "../help.ts";
import { readForFit } from "../input.ts";
import { note, print, printJson, warn } from "../output.ts";
import { describeStep, progress } from "../progress.ts";
import { writeReport } from "../report.ts";
import { comparisonView } from "../views/compare.ts";
import { comparisonJson } from "../views/json.ts";

type CompareFlags = ColumnFlags &
  ResultFlags &
  Pick<CompareOptions, "methods" | "sweep" | "delta" | "gamma" | "backend" | "tol" | "maxIter" | "trace">;

export function addCompareCommand(program: Command): void {
  const command = program
    .command("compare")
    .description("race the stepsize rules as the paper does, on two classes or under another family")
    .argument("<DATA>", DATA_FORMS)
    .addHelpText(
      "after",
      examples([
        "adgd compare synthetic:2000x50",
        "adgd compare openml:coil2000 --methods extended-1,banked --report race.html",
        "adgd compare synthetic:2000x50 --sweep delta --json",
        "adgd compare visits.csv --family poisson",
      ]),
    )
    .action(run);
  addOptions(command, "Data:", [...columnOptions(), ...readingOptions(), ...familyOptions()]);
  addOptions(command, "Runs:", [
    new Option("--methods <A,B>", `any of ${METHODS.join(", ")} (default: the paper's six)`).argParser(parseList),
    new Option("--sweep <gamma|delta>", "run extended-1 with each γ schedule, or each δ"),
    numberOption("--delta <X>", "δ in (0, 1], which sets the interval's lower end (default: 0.5)"),
    new Option("--gamma <SCHEDULE>", `γ for the extended methods: ${GAMMA_NAMES.join(", ")} (default: 1/k^2)`),
    ...runOptions("1e-10", "100000"),
  ]);
  addOptions(command, "Output:", [
    fileOption("--report <FILE.html>", "write the table and its figure"),
    jsonOption(),
    new Option("--trace", "add every stepsize and relative gradient to the JSON"),
  ]);
}

/** At a terminal, Ctrl-C ends the runs and keeps their table. A second one ends the process. */
function interruption(): AbortSignal | undefined {
  if (!process.stdout.isTTY) return undefined;
  const controller = new AbortController();
  process.once("SIGINT", () => controller.abort());
  return controller.signal;
}

async function run(data: string, flags: CompareFlags): Promise<void> {
  const { methods, sweep, delta, gamma, backend, tol, maxIter, report, json, trace = false, ...given } = flags;
  const options = { methods, sweep, delta, gamma, backend, tol, maxIter };
  chooseFamily(given);
  checkCompareOptions(options);
  checkDestinations({ "--report": report }, { DATA: data });
  const { table, options: meaning } = await readForFit(data, given);
  const dataset = toDataset(table, meaning);

  let entries: readonly Entry[] = [];
  const signal = interruption();
  const comparison = await compare(dataset, {
    ...options,
    signal,
    trace: Boolean(report || (trace && json)),
    onStart(_, listed) {
      entries = listed;
    },
    onStep: progress(
      (index: number, event: StepEvent) =>
        `Run ${index + 1} of ${entries.length}, ${entries[index].method}: ${describeStep(event)}`,
    ),
  });
  if (signal?.aborted) process.exitCode = EXIT.interrupted;
  else if (report) {
    const title = `Stepsize rules on ${basename(table.name)}`;
    await writeReport(report, ({ compareReport }) => compareReport(comparison, { title, sweep: options.sweep }));
  }

  note(comparison.notes);
  if (trace && !json) note(["--trace adds to the output of --json, and has no effect without it."]);
  if (json) printJson(comparisonJson(comparison, trace));
  else print(comparisonView(table, comparison, options.sweep !== undefined));
  warn(comparison.warnings);
  const unconverged = comparison.methods.filter((result) => !result.converged).length;
  if (unconverged > 0) warn([`${unconverged} of ${formatCountOf(entries.length, "run")} did not converge.`]);
}
