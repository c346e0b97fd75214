import { basename } from "node:path";
import "../../node/index.ts";
import { type Command, Option } from "commander";
import type { StepEvent } from "../../descent/types.ts";
import { fitDataset } from "../../model/fit.ts";
import { checkFitOptions } from "../../model/options.ts";
import { type Scores, scoreDataset } from "../../model/scores/scores.ts";
import type { FitOptions } from "../../model/types.ts";
import { writeAtomic } from "../../node/write-atomic.ts";
import { checkDestinations } from "../destinations.ts";
import { EXIT } from "../failure.ts";
import { addTrainingOptions, fileOption, lambdasOption, numberOption, type TrainingFlags } from "../flags.ts";
import { DATA_FORMS, examples } from "../help.ts";
import { readDataset } from "../input.ts";
import { note, print, printJson, suggest, warn } from "../output.ts";
import { describeFits, describeStep, progress } from "../progress.ts";
import { writeReport } from "../report.ts";
import { shellWord } from "../text.ts";
import { fitView } from "../views/fit.ts";
import { fitJson } from "../views/json.ts";

type FitFlags = TrainingFlags &
  Pick<FitOptions, "lambda" | "C" | "cv" | "cvRule" | "seed" | "robust" | "firth"> & {
    out?: string;
    standardErrors?: boolean;
  };

export function addFitCommand(program: Command): void {
  const command = program
    .command("fit")
    .description("fit a logistic, linear, Poisson, gamma or Tweedie regression to a table")
    .argument("<DATA>", DATA_FORMS)
    .addHelpText(
      "after",
      examples([
        "adgd fit customers.csv --target churned --out model.json",
        "adgd fit customers.csv --l1-ratio 1 --cv 5 --report fit.html",
        "adgd fit customers.csv --lambda 0",
        "adgd fit claims.csv --family poisson --exposure years --lambda 0 --robust",
      ]),
    )
    .action(fit);
  addTrainingOptions(command, {
    penalty: [
      numberOption("--lambda <X>", "the penalty's strength, λ; 0 for none"),
      numberOption("--C <X>", "or its inverse: λ = 1/(C·rows) (default: 1)"),
      numberOption("--cv <K>", "or choose λ by K-fold cross-validation"),
      new Option("--cv-rule <min|1se>", "the best λ (the default), or the largest within one standard error of it"),
      numberOption("--seed <N>", "the seed of the folds (default: 0)"),
      lambdasOption(),
      new Option("--firth", "or Firth's correction: no penalty, and finite estimates even for separable classes"),
    ],
    output: [
      fileOption("--out <MODEL.json>", "save the model"),
      new Option("--standard-errors", "say why, if there are none; a fit with --lambda 0 prints them unasked"),
      new Option("--robust", "sandwich standard errors (HC0), with weights as sampling weights"),
      new Option("--cluster <COLUMN>", "the same, for rows that are correlated within this column's groups"),
    ],
  });
}

async function fit(data: string, flags: FitFlags): Promise<void> {
  const { target, ignore, type, baseline, out, report, json, standardErrors, ...options } = flags;
  checkFitOptions(options);
  checkDestinations({ "--out": out, "--report": report }, { DATA: data });
  const { dataset, source, unpenalized, baselines } = await readDataset(data, flags);

  const relativeGradients: number[] = [];
  const showStep = progress((event: StepEvent) => `Fitting: ${describeStep(event)}`);
  const model = await fitDataset(dataset, {
    ...options,
    unpenalized,
    baselines,
    onProgress: progress((fits) => `Cross-validating ${describeFits(fits)}`),
    onStep(event) {
      relativeGradients.push(event.relativeGradient);
      showStep?.(event);
    },
  });
  if (!model.converged) process.exitCode = EXIT.notConverged;

  // Scoring is another pass over the data, which --json alone does not need.
  let scores: Scores | undefined;
  const score = (): Scores => {
    scores ??= scoreDataset(model, dataset);
    return scores;
  };
  if (out) await writeAtomic(out, `${JSON.stringify(model)}\n`);
  if (report) {
    const title = `Fit of ${basename(source.name)}`;
    await writeReport(report, ({ fitReport }) => fitReport({ title, model, scores: score(), relativeGradients }));
  }

  note(model.notes);
  if (json) printJson(fitJson(model));
  else print(fitView(source, model, score()));
  const { inference } = model;
  if (!inference.valid && (standardErrors || model.lambda === 0)) note([`No standard errors. ${inference.reason}`]);
  warn(model.warnings);

  if (json || !model.converged) return;
  if (out) suggest("Saved. To use it", `adgd predict ${shellWord(out)} NEW_DATA`);
  else suggest("To save the model, add", "--out model.json");
}
