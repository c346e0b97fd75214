import { once } from "node:events";
import type { Command } from "commander";
import { readingHints } from "../../encode/new-rows.ts";
import { writeAtomic } from "../../node/write-atomic.ts";
import { predictionsCsv } from "../../report/predictions.ts";
import { checkDestinations } from "../destinations.ts";
import { fileOption } from "../flags.ts";
import { DATA_FORMS, examples, MODEL_FILE } from "../help.ts";
import { readData, readModel } from "../input.ts";
import { note, warn, write } from "../output.ts";
import { printableLines } from "../text.ts";

export function addPredictCommand(program: Command): void {
  program
    .command("predict")
    .description("write each row's predicted class and probabilities, or its mean, as CSV")
    .argument("<MODEL>", MODEL_FILE)
    .argument("<DATA>", DATA_FORMS)
    .addOption(fileOption("--out <FILE.csv>", "write to this file, not to standard output"))
    .addHelpText("after", examples(["adgd predict model.json new-customers.csv --out predictions.csv"]))
    .action(predict);
}

async function predict(modelPath: string, data: string, { out }: { out?: string }): Promise<void> {
  checkDestinations({ "--out": out }, { MODEL: modelPath, DATA: data });
  const model = await readModel(modelPath);
  const { chunks, notes, warnings } = predictionsCsv(model, await readData(data, readingHints(model.encoding)));
  note(notes);
  warn(warnings);
  if (out) return writeAtomic(out, chunks);

  for (const chunk of chunks) {
    if (!write(process.stdout.isTTY ? printableLines(chunk) : chunk)) {
      await once(process.stdout, "drain");
    }
  }
}
