import { basename } from "node:path";
import { type Command, Option } from "commander";
import type { StepEvent } from "../../descent/types.ts";
import { checkFitOptions } from "../../model/options.ts";
import type { Scores } from "../../model/scores/scores.ts";
import type { FitOptions, PathProgress } from "../../model/types.ts";
import { fit as fitModel } from "../../node/index.ts";
import { writeAtomic } from "../../node/write-atomic.ts";
import { checkDestinations } from "../destinations.ts";
import { EXIT } from "../failure.ts";
import { addTrainingOptions, fileOption, lambdasOption, numberOption, type TrainingFlags } from "../flags.ts";
import { DATA_FORMS, examples } from "../help.ts";
import { readForFit } from "../input.ts";
import { note, print, printJson, suggest, warn } from "../output.ts";
import { describeFits, describeStep, progress } from "../progress.ts";
import { writeReport } from "../report.ts";
import { shellWord } from "../text.ts";
import { fitView } from "../views/fit.ts";
import { fitJson } from "../views/json.ts";

type FitFlags = TrainingFlags &
  Pick<FitOptions, "lambda" | "C" | "cv" | "cvRule" | "seed" | "holdout" | "robust" | "firth"> & {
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
        "adgd fit customers.csv --target churned --holdout 0.2 --out model.json",
        "adgd fit customers.csv --l1-ratio 1 --cv 5 --report fit.html",
        "adgd fit customers.csv --lambda 0",
        "adgd fit claims.csv --family poisson --exposure years --lambda 0 --robust",
      ]),
    )
    .action(run);
  addTrainingOptions(command, {
    penalty: [
      numberOption("--lambda <X>", "the penalty's strength, λ; 0 for none"),
      numberOption("--C <X>", "or its inverse: λ = 1/(C·rows) (default: 1)"),
      numberOption("--cv <K>", "or choose λ by K-fold cross-validation"),
      new Option("--cv-rule <min|1se>", "the best λ (the default), or the largest within one standard error of it"),
      numberOption("--seed <N>", "the seed of the folds and of the held-out rows (default: 0)"),
      lambdasOption(),
      new Option("--firth", "or Firth's correction: no penalty, and finite estimates even for separable classes"),
    ],
    output: [
      numberOption("--holdout <SHARE>", "set this share of the rows aside, such as 0.2, and score the model on them"),
      fileOption("--out <MODEL.json>", "save the model"),
      new Option("--standard-errors", "say why, if there are none; a fit with --lambda 0 prints them unasked"),
      new Option("--robust", "sandwich standard errors (HC0), with weights as sampling weights"),
      new Option("--cluster <COLUMN>", "the same, for rows that are correlated within this column's groups"),
    ],
  });
}

async function run(data: string, flags: FitFlags): Promise<void> {
  const { out, report, json, standardErrors, ...given } = flags;
  const { sheet, type, baseline, ...plain } = given;
  checkFitOptions(plain);
  checkDestinations({ "--out": out, "--report": report }, { DATA: data });
  const { table, options } = await readForFit(data, given);

  const relativeGradients: number[] = [];
  const showStep = progress((event: StepEvent) => `Fitting: ${describeStep(event)}`);
  const scored: Scores[] = [];
  const model = await fitModel(table, {
    ...options,
    // Scoring is another pass over the data, which --json alone does not need.
    onScores: json && !report ? undefined : (scores) => scored.push(scores),
    onProgress: progress((fits: PathProgress) => `Cross-validating ${describeFits(fits)}`),
    onStep(event) {
      relativeGradients.push(event.relativeGradient);
      showStep?.(event);
    },
  });
  if (!model.converged) process.exitCode = EXIT.notConverged;

  const [scores] = scored;
  if (out) await writeAtomic(out, `${JSON.stringify(model)}\n`);
  if (report) {
    const title = `Fit of ${basename(table.name)}`;
    await writeReport(report, ({ fitReport }) => fitReport({ title, model, scores, relativeGradients }));
  }

  note([...model.notes, ...(model.holdout?.notes ?? []).map((text) => `In the held-out rows: ${text}`)]);
  if (json) printJson(fitJson(model));
  else print(fitView(table, model, scores));
  const { inference } = model;
  if (!inference.valid && (standardErrors || model.lambda === 0)) note([`No standard errors. ${inference.reason}`]);
  warn(model.warnings);

  if (json || !model.converged) return;
  if (out) suggest("Saved. To use it", `adgd predict ${shellWord(out)} NEW_DATA`);
  else suggest("To save the model, add", "--out model.json");
}
