import { AdgdError } from "../errors.ts";
import { countCodes, positionName } from "../io/table.ts";
import type { Matrix } from "../linalg/matrix.ts";
import { moveColumns } from "../linalg/sparse.ts";
import { counted, quote, quoteList } from "../wording.ts";
import { featureMatrix, type LevelPlan, type NumberPlan, type Plan } from "./feature-matrix.ts";
import type { Inputs, MatrixInputs, VariableInputs } from "./inputs.ts";
import { learnColumns } from "./learn-columns.ts";
import { isGapIn, levelFinder, levelKey, MISSING_LEVEL, newLevelFinder } from "./levels.ts";
import {
  type ColumnEncoding,
  type Encoding,
  type NamedEncoding,
  type NumberEncoding,
  RULES,
  type TextEncoding,
} from "./saved.ts";
import type { NumberVariable, TextVariable } from "./variables.ts";

export interface Encoded {
  matrix: Matrix;
  notes: string[];
}

const widthOf = (column: ColumnEncoding): number =>
  (column.kind === "text" ? column.levels.length : 1) + Number(column.missing);

export function featureCount(encoding: Encoding): number {
  if (encoding.kind === "positions") return encoding.count;
  return encoding.columns.reduce((sum, column) => sum + widthOf(column), 0);
}

export function featureNames(encoding: Encoding): string[] {
  if (encoding.kind === "positions") {
    const { count, firstIndex } = encoding;
    // Millions of LIBSVM's features may be unused, and a plain loop names them in a third of the time.
    const names = new Array<string>(count);
    for (let j = 0; j < count; j++) names[j] = firstIndex === undefined ? positionName(j) : String(j + firstIndex);
    return names;
  }
  return encoding.columns.flatMap((column) => {
    const names = column.kind === "text" ? column.levels.map((level) => `${column.name}=${level}`) : [column.name];
    return column.missing ? [...names, `${column.name}=${MISSING_LEVEL}`] : names;
  });
}

/** For each text column, the features of its levels, with the one for gaps last. */
export function levelGroups(encoding: Encoding): number[][] {
  if (encoding.kind === "positions") return [];
  let next = 0;
  const groups = encoding.columns.map((column) => Array.from({ length: widthOf(column) }, () => next++));
  return groups.filter((_, index) => encoding.columns[index].kind === "text");
}

interface PlanContext {
  /** The column's first feature. */
  feature: number;
  pick: Int32Array;
  isVersion1: boolean;
  notes: string[];
}

function planNumbers(column: NumberEncoding, { values, at, codes }: NumberVariable, context: PlanContext): NumberPlan {
  const { feature } = context;
  return {
    kind: "number",
    values,
    at,
    codes,
    feature,
    gapFeature: column.missing ? feature + 1 : -1,
    mean: column.mean,
  };
}

function planLevels(column: TextEncoding, variable: TextVariable, context: PlanContext): LevelPlan {
  const { feature, pick, notes } = context;
  const counts = countCodes(variable, pick);
  const find = context.isVersion1 ? levelFinder(column.levels, levelKey) : newLevelFinder(column.levels);
  const unseen: string[] = [];
  let unseenRows = 0;
  const featureOf = Int32Array.from(variable.texts, (text, code) => {
    if (counts[code] === 0) return -1;
    const level = text === "" ? -1 : find(text);
    if (level >= 0) return feature + level;
    if (isGapIn(text, variable.literal && !variable.declared) && column.missing) return feature + column.levels.length;
    unseen.push(text === "" ? MISSING_LEVEL : text);
    unseenRows += counts[code];
    return -1;
  });
  if (unseen.length > 0) {
    const where = `${quote(column.name)} has ${counted(unseen.length, "level")} unseen in training (${quoteList(unseen)})`;
    notes.push(`${where}, so all its features are 0 in ${counted(unseenRows, "row")}.`);
  }
  return { kind: "level", codes: variable.codes, featureOf };
}

function encodeVariables({ columns, rules }: NamedEncoding, inputs: VariableInputs): Encoded {
  const byName = new Map(inputs.variables.map((variable) => [variable.name, variable]));
  const context: PlanContext = { feature: 0, pick: inputs.pick, isVersion1: !rules, notes: [] };
  const plans = columns.map((column): Plan => {
    const variable = byName.get(column.name);
    if (variable?.kind !== column.kind)
      throw new AdgdError(`The model needs the ${column.kind} column ${quote(column.name)}.`);
    const plan =
      column.kind === "text"
        ? planLevels(column, variable as TextVariable, context)
        : planNumbers(column, variable as NumberVariable, context);
    context.feature += widthOf(column);
    return plan;
  });
  return { matrix: featureMatrix(plans, inputs, context.feature), notes: context.notes };
}

/** LIBSVM files do not state their width, and only an index of 0 shows their base, so the model settles both. */
function encodeMatrix(count: number, firstIndex: number | undefined, inputs: MatrixInputs): Encoded {
  const { matrix } = inputs;
  if (inputs.firstIndex === undefined || matrix.kind === "dense") {
    if (matrix.columns === count || matrix.rows === 0) return { matrix, notes: [] };
    throw new AdgdError(`X has ${counted(matrix.columns, "column")}, but the model has ${counted(count, "feature")}.`);
  }
  const shift = inputs.firstIndex - (firstIndex ?? inputs.firstIndex);
  if (shift === 0 && matrix.columns <= count) return { matrix: { ...matrix, columns: count }, notes: [] };
  const moved = moveColumns(matrix, count, (column) => column + shift);
  const dropped = matrix.values.length - moved.values.length;
  const first = firstIndex ?? inputs.firstIndex;
  const note = `Ignored ${counted(dropped, "value")} of features unknown to the model, which has ${first} to ${first + count - 1}.`;
  return { matrix: moved, notes: dropped > 0 ? [note] : [] };
}

/** The columns that a model reads. Those of a model trained on positions are plain numbers. */
export function asColumns(encoding: Encoding): NamedEncoding {
  if (encoding.kind === "columns") return encoding;
  const header = featureNames(encoding);
  // No mean was learned, so a gap stays NaN, and whoever reads the table must refuse it.
  const columns = header.map((name): ColumnEncoding => ({ kind: "number", name, mean: Number.NaN, missing: false }));
  return { kind: "columns", columns, header };
}

export function encode(encoding: Encoding, inputs: Inputs): Encoded {
  if (inputs.kind === "variables") return encodeVariables(asColumns(encoding), inputs);
  if (encoding.kind === "positions") return encodeMatrix(encoding.count, encoding.firstIndex, inputs);
  if (encoding.columns.some((column) => column.kind !== "number" || column.missing)) {
    const names = quoteList(encoding.columns.map(({ name }) => name));
    throw new AdgdError(
      `The model reads text, dates or gaps, so it needs records or a table with the columns ${names}.`,
    );
  }
  return encodeMatrix(encoding.columns.length, undefined, inputs);
}

/** Learns means and levels from the dataset's rows alone, and encodes those rows. */
export function learnEncoding({
  inputs,
  weights,
  target,
}: {
  inputs: Inputs;
  weights?: Float64Array;
  target?: string;
}): Encoded & { encoding: Encoding } {
  const remembered = target === undefined ? {} : { target };
  if (inputs.kind === "matrix") {
    const { matrix, firstIndex } = inputs;
    const base = firstIndex === undefined ? {} : { firstIndex };
    return { encoding: { kind: "positions", count: matrix.columns, ...base, ...remembered }, matrix, notes: [] };
  }
  const { columns, notes } = learnColumns(inputs, weights);
  const encoding: Encoding = { kind: "columns", columns, header: [...inputs.header], ...remembered, rules: RULES };
  if (Object.keys(inputs.table.stated ?? {}).length > 0) encoding.stated = inputs.table.stated;
  return { encoding, matrix: encodeVariables(encoding, inputs).matrix, notes };
}
