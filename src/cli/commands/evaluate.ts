import { basename } from "node:path";
import type { Command } from "commander";
import { readingOptions } from "../../encode/new-rows.ts";
import { checkThreshold } from "../../model/decide.ts";
import { withoutCurves } from "../../model/scores/scores.ts";
import { checkDestinations } from "../destinations.ts";
import { fileOption, jsonOption, type ResultFlags, sheetOption, thresholdOption } from "../flags.ts";
import { DATA_FORMS, examples, MODEL_FILE } from "../help.ts";
import { readData, readModel } from "../input.ts";
import { note, print, printJson, warn } from "../output.ts";
import { writeReport } from "../report.ts";
import { scoresView } from "../views/scores.ts";

interface EvaluateFlags extends ResultFlags {
  target?: string;
  threshold?: number;
  sheet?: string;
}

export function addEvaluateCommand(program: Command): void {
  program
    .command("evaluate")
    .description("score a model on rows whose targets are known")
    .argument("<MODEL>", MODEL_FILE)
    .argument("<DATA>", DATA_FORMS)
    .option("--target <COLUMN>", "the column of true classes or values (default: the one that the model was fitted to)")
    .addOption(thresholdOption())
    .addOption(sheetOption())
    .addOption(fileOption("--report <FILE.html>", "write a report with figures"))
    .addOption(jsonOption())
    .addHelpText("after", examples(["adgd evaluate model.json held-out.csv --threshold 0.3 --report scores.html"]))
    .action(evaluate);
}

async function evaluate(modelPath: string, data: string, flags: EvaluateFlags): Promise<void> {
  const { target, threshold, sheet, report, json } = flags;
  checkDestinations({ "--report": report }, { MODEL: modelPath, DATA: data });
  const model = await readModel(modelPath);
  checkThreshold(model, threshold);
  const table = await readData(data, { ...readingOptions(model.encoding), sheet });
  const scores = model.evaluate(table, { target, threshold, curves: true });
  if (report) {
    const title = `Scores of ${basename(modelPath)} on ${basename(table.name)}`;
    await writeReport(report, ({ evaluationReport }) => evaluationReport({ title, model, scores }));
  }
  note(scores.notes);
  if (json) printJson(withoutCurves(model, scores));
  else print(scoresView(model.classes, scores));
  warn(scores.warnings);
}
