import { basename } from "node:path";
import type { Command } from "commander";
import { checkPathOptions } from "../../model/options.ts";
import type { PathProgress } from "../../model/types.ts";
import { fitPath } from "../../node/index.ts";
import { checkDestinations } from "../destinations.ts";
import { EXIT } from "../failure.ts";
import { addTrainingOptions, lambdasOption, type TrainingFlags } from "../flags.ts";
import { DATA_FORMS, examples } from "../help.ts";
import { readForFit } from "../input.ts";
import { note, print, printJson, warn } from "../output.ts";
import { describeFits, progress } from "../progress.ts";
import { writeReport } from "../report.ts";
import { pathView } from "../views/fit.ts";
import { pathJson } from "../views/json.ts";

export function addPathCommand(program: Command): void {
  const command = program
    .command("path")
    .description("fit a model for each λ, from a strong penalty to a weak one")
    .argument("<DATA>", DATA_FORMS)
    .addHelpText(
      "after",
      examples([
        "adgd path customers.csv --l1-ratio 1 --report path.html",
        "adgd path customers.csv --lambdas 1,0.1,0.01 --json",
      ]),
    )
    .action(path);
  addTrainingOptions(command, { penalty: [lambdasOption()], output: [] });
}

async function path(data: string, flags: TrainingFlags): Promise<void> {
  const { report, json, ...given } = flags;
  const { sheet, type, baseline, ...plain } = given;
  checkPathOptions(plain);
  checkDestinations({ "--report": report }, { DATA: data });
  const { table, options } = await readForFit(data, given);

  const onProgress = progress((fits: PathProgress) => `Fitting ${describeFits(fits)}`);
  const models = await fitPath(table, { ...options, onProgress });
  const unconverged = models.filter((model) => !model.converged);
  if (unconverged.length > 0) process.exitCode = EXIT.notConverged;
  if (report)
    await writeReport(report, ({ pathReport }) => pathReport({ title: `λ path of ${basename(table.name)}`, models }));

  note(models[0].notes);
  if (json) printJson(pathJson(models));
  else print(pathView(table, models));
  // One fit's warnings stand for all, which would differ only in their figures.
  if (unconverged.length > 0) warn([`${unconverged.length} of the ${models.length} fits did not converge. The last:`]);
  warn((unconverged.at(-1) ?? models[models.length - 1]).warnings);
}
