import type { Command } from "commander";
import { readingHints } from "../../encode/new-rows.ts";
import { scoreTable } from "../../model/scores/scores.ts";
import { jsonOption } from "../flags.ts";
import { DATA_FORMS, examples, MODEL_FILE } from "../help.ts";
import { readData, readModel } from "../input.ts";
import { note, print, printJson, warn } from "../output.ts";
import { scoresJson } from "../views/json.ts";
import { scoresView } from "../views/scores.ts";

interface EvaluateFlags {
  target?: string;
  json?: boolean;
}

export function addEvaluateCommand(program: Command): void {
  program
    .command("evaluate")
    .description("score a model on rows whose targets are known")
    .argument("<MODEL>", MODEL_FILE)
    .argument("<DATA>", DATA_FORMS)
    .option("--target <COLUMN>", "the column of true classes or values (default: the one that the model was fitted to)")
    .addOption(jsonOption())
    .addHelpText("after", examples(["adgd evaluate model.json held-out.csv"]))
    .action(evaluate);
}

async function evaluate(modelPath: string, data: string, { target, json }: EvaluateFlags): Promise<void> {
  const model = await readModel(modelPath);
  const scores = scoreTable(model, await readData(data, readingHints(model.encoding)), { target });
  note(scores.notes);
  if (json) printJson(scoresJson(model, scores));
  else print(scoresView(model.classes, scores));
  warn(scores.warnings);
}
