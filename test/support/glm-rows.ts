// Made-up rows with a target for each family, and what R's glm makes of them.
import { readFileSync } from "node:fs";

const text = (name) => readFileSync(new URL(`../fixtures/glm/${name}`, import.meta.url), "utf8");

export const GLM_CSV = text("glm-rows.csv");
export const FROM_R = JSON.parse(text("glm-from-r.json"));

const [head, ...cells] = GLM_CSV.trim()
  .split("\n")
  .map((line) => line.split(","));
export const ROWS = cells.map((row) =>
  Object.fromEntries(head.map((name, j) => [name, name === "g" ? row[j] : Number(row[j])])),
);
export const column = (name) => ROWS.map((row) => row[name]);
export const records = (...names) => ROWS.map((row) => Object.fromEntries(names.map((name) => [name, row[name]])));
/** x, and the levels of g after the first. */
export const MATRIX = ROWS.map(({ x, g }) => [x, Number(g === "q"), Number(g === "r")]);
