import { fileURLToPath } from "node:url";

export const formatFile = (name) => fileURLToPath(new URL(`../fixtures/formats/${name}`, import.meta.url));

/** Each holds the rows of table.csv. */
export const FORMAT_FILES = [
  ...["snappy.parquet", "gzip.parquet", "zstd.parquet", "lz4.feather", "zstd.feather", "stream.arrows"],
  ...["book.xlsx", "records.json", "lines.jsonl"],
];
