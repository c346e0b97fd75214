/** What the DATA argument can be. */
export const DATA_FORMS =
  "a CSV, TSV, LIBSVM or ARFF file (gzipped or not), - for standard input, openml:ID, openml:NAME or " +
  "synthetic:ROWSxCOLUMNS";

export const MODEL_FILE = "a file that `adgd fit --out` saved";

export function examples(commands: string[]): string {
  return ["", "Examples:", ...commands.map((command) => `  ${command}`)].join("\n");
}
