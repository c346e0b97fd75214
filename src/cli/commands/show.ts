import { type Command, Option } from "commander";
import { coefficientsCsv } from "../../report/csv.ts";
import { printableLines } from "../../text/terminal.ts";
import { jsonOption } from "../flags.ts";
import { examples, MODEL_FILE } from "../help.ts";
import { readModel } from "../input.ts";
import { print, printJson, write } from "../output.ts";
import { WIDTH } from "../views/layout.ts";

export function addShowCommand(program: Command): void {
  program
    .command("show")
    .description("print a saved model, with every coefficient and its inference")
    .argument("<MODEL>", MODEL_FILE)
    .addOption(jsonOption())
    .addOption(new Option("--csv", "print the coefficients as CSV").conflicts("json"))
    .addHelpText("after", examples(["adgd show model.json", "adgd show model.json --csv > coefficients.csv"]))
    .action(show);
}

async function show(modelPath: string, { json, csv }: { json?: boolean; csv?: boolean }): Promise<void> {
  const model = await readModel(modelPath);
  if (json) printJson(model);
  else if (csv) write((process.stdout.isTTY ? printableLines : String)(coefficientsCsv(model)));
  else print([[model.summary({ width: WIDTH })]]);
}
