import type { BackendChoice } from "../../src/backends/backend.ts";
import { ROLES } from "../../src/encode/roles.ts";
import type { FamilyName } from "../../src/families/distributions.ts";
import type { Stated } from "../../src/io/table.ts";
import type { FitOptions } from "../../src/model/types.ts";
import { html } from "../../src/report/markup.ts";
import { byId, field, option, show } from "../dom.ts";
import type { FitInput } from "./fit.job.ts";
import type { Preview } from "./preview.job.ts";
import { chosenTypes, showPreview } from "./preview.ts";

/** More columns than this make no list that a person would tick through. */
const MAX_LISTED_COLUMNS = 200;

const L1_RATIOS: Record<string, number> = { ridge: 0, elastic: 0.5, lasso: 1 };

/** For each option that sets the penalty's strength, the name and first value of the number beside it. */
const AMOUNTS: Record<string, [label: string, value: number]> = {
  C: ["C", 1],
  lambda: ["λ", 0.01],
  cv: ["Folds", 5],
};

/** The controls that change what the preview shows. */
export const READING_FIELDS = ["sheet", "decimal", "header", "gaps", "na"];

export interface FitForm {
  /** Offers the columns of a newly read file. */
  offer(file: File, preview: Preview): void;
  /** Shows the same file, read in another way. The choices stay if the columns do. */
  revise(preview: Preview): void;
  /** Nothing until a file has been offered. */
  read(): FitInput | undefined;
}

function offerTicks(name: string, legend: string, columns: string[]): void {
  const holder = byId(`train-${name}`);
  const boxes = columns.map(
    (column, j) => html`<label><input type="checkbox" name="${name}" value="${j}"> ${column}</label>`,
  );
  const listed = columns.length > 2 && columns.length <= MAX_LISTED_COLUMNS;
  show(holder, listed && [html`<legend>${legend}</legend>`, boxes]);
  for (const box of holder.querySelectorAll("input")) box.checked = false;
}

const listIn = (text: string): string[] =>
  text
    .split(",")
    .map((item) => item.trim())
    .filter(Boolean);

/** `plan=plus, region=north`. A name without a level is passed on, so that the fit says what is wrong. */
const baselinesIn = (text: string): FitOptions["baselines"] =>
  Object.fromEntries(listIn(text).map((pair) => `${pair}=`.split(/\s*=\s*/, 2)));

export function fitForm(form: HTMLFormElement): FitForm {
  const [target, family, penalty, strength] = ["target", "family", "penalty", "strength"].map((name) =>
    field(form, name),
  );
  const [amount, power] = ["amount", "power"].map((name) => field<HTMLInputElement>(form, name));
  const ticked = (name: string): boolean => new FormData(form).has(name);
  let source: { file: File; preview: Preview } | undefined;
  const text = (name: string): string => String(new FormData(form).get(name) ?? "").trim();

  /** A control that is switched off is left out of the form's data, and so of the fit. */
  const enableWhatApplies = (): void => {
    const hasPenalty = Object.hasOwn(L1_RATIOS, penalty.value);
    const applies = {
      strength: hasPenalty,
      amount: hasPenalty,
      robust: !hasPenalty,
      cluster: !hasPenalty,
      power: family.value === "tweedie",
      trials: !family.value,
      balanced: !family.value,
      positive: !family.value,
      na: field(form, "gaps").value === "listed",
    };
    for (const [name, isOn] of Object.entries(applies)) field(form, name).disabled = !isOn;
    byId<HTMLFieldSetElement>("train-unpenalized").disabled = !hasPenalty;
  };
  enableWhatApplies();
  for (const menu of [penalty, family, field(form, "gaps")]) menu.addEventListener("change", enableWhatApplies);
  strength.addEventListener("change", () => {
    const [label, value] = AMOUNTS[strength.value];
    show(byId("train-amount"), label);
    amount.valueAsNumber = value;
  });

  const penaltyOptions = (): FitOptions =>
    Object.hasOwn(L1_RATIOS, penalty.value)
      ? { l1Ratio: L1_RATIOS[penalty.value], [strength.value]: amount.valueAsNumber }
      : { lambda: 0, firth: penalty.value === "firth" };

  const stated = (): Stated => ({
    decimal: (text("decimal") || undefined) as Stated["decimal"],
    header: text("header") ? text("header") === "yes" : undefined,
    na: text("gaps") ? listIn(text("na")) : undefined,
  });

  function offerColumns({ columns, target: usual }: Preview): void {
    // Columns go by position, since HTML does not keep every character of a name.
    const choices = columns.map((name, j) => option(String(j), name));
    show(target, choices);
    target.selectedIndex = usual;
    for (const role of ROLES) {
      show(field(form, role), [option("", "None"), choices]);
      field(form, role).value = "";
    }
    offerTicks("ignore", "Leave out", columns);
    offerTicks("unpenalized", "Do not penalise", columns);
  }

  return {
    offer(file, preview) {
      source = { file, preview };
      for (const name of [...READING_FIELDS, "positive", "baselines"]) field(form, name).value = "";
      enableWhatApplies();
      field(form, "sheet").disabled = !preview.hasSheets;
      showPreview(file, preview, {});
      offerColumns(preview);
      form.hidden = false;
    },
    revise(preview) {
      if (!source) return;
      const { file, preview: earlier } = source;
      source = { file, preview };
      showPreview(file, preview, chosenTypes(earlier));
      if (JSON.stringify(preview.columns) !== JSON.stringify(earlier.columns)) offerColumns(preview);
    },
    read() {
      if (!source) return undefined;
      const { file, preview } = source;
      const { columns } = preview;
      const entries = new FormData(form);
      const chosen = (name: string): string[] =>
        entries.getAll(name).flatMap((j) => (j === "" ? [] : columns[Number(j)]));
      return {
        data: {
          file,
          sheet: text("sheet") || undefined,
          target: columns[target.selectedIndex],
          ignore: chosen("ignore"),
          ...stated(),
          types: chosenTypes(preview),
          missing: text("missing") === "drop" ? "drop" : "fill",
          positive: text("positive") || undefined,
          family: (family.value || undefined) as FamilyName | undefined,
          power: power.disabled ? undefined : power.valueAsNumber,
          ...Object.fromEntries(ROLES.map((role) => [role, chosen(role)[0]])),
        },
        options: {
          ...penaltyOptions(),
          unpenalized: chosen("unpenalized"),
          baselines: baselinesIn(text("baselines")),
          robust: ticked("robust"),
          standardize: ticked("standardize"),
          classWeight: ticked("balanced") ? "balanced" : undefined,
          backend: field(form, "backend").value as BackendChoice,
        },
      };
    },
  };
}
