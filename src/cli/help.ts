/** What the DATA argument can be. */
export const DATA_FORMS =
  "a CSV, TSV, Parquet, Arrow, .xlsx, JSON, JSON Lines, LIBSVM or ARFF file, - for standard input, openml:ID, " +
  "openml:NAME or synthetic:ROWSxCOLUMNS";

export const MODEL_FILE = "a file that `adgd fit --out` saved";

export function examples(commands: string[]): string {
  return ["", "Examples:", ...commands.map((command) => `  ${command}`)].join("\n");
}
