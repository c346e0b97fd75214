import type { BackendChoice } from "../../src/backends/backend.ts";
import { ROLES } from "../../src/encode/roles.ts";
import type { FamilyName } from "../../src/families/distributions.ts";
import type { FitOptions } from "../../src/model/types.ts";
import { html } from "../../src/report/markup.ts";
import { byId, field, option, show } from "../dom.ts";
import type { FitInput } from "./fit.job.ts";
import type { Preview } from "./preview.job.ts";

/** More columns than this make no list that a person would tick through. */
const MAX_LISTED_COLUMNS = 200;

const L1_RATIOS: Record<string, number> = { ridge: 0, elastic: 0.5, lasso: 1 };

/** For each option that sets the penalty's strength, the name and first value of the number beside it. */
const AMOUNTS: Record<string, [label: string, value: number]> = {
  C: ["C", 1],
  lambda: ["λ", 0.01],
  cv: ["Folds", 5],
};

export interface FitForm {
  /** Offers the columns of a newly read file. */
  offer(file: File, preview: Preview): void;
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

export function fitForm(form: HTMLFormElement): FitForm {
  const [target, family, penalty, strength] = ["target", "family", "penalty", "strength"].map((name) =>
    field(form, name),
  );
  const [amount, power] = ["amount", "power"].map((name) => field<HTMLInputElement>(form, name));
  const ticked = (name: string): boolean => new FormData(form).has(name);
  let source: { file: File; columns: string[] } | undefined;

  /** A control that is switched off is left out of the form's data, and so of the fit. */
  const enableWhatApplies = (): void => {
    const hasPenalty = penalty.value !== "none";
    const applies = {
      strength: hasPenalty,
      amount: hasPenalty,
      robust: !hasPenalty,
      cluster: !hasPenalty,
      power: family.value === "tweedie",
      trials: !family.value,
      balanced: !family.value,
    };
    for (const [name, isOn] of Object.entries(applies)) field(form, name).disabled = !isOn;
    byId<HTMLFieldSetElement>("train-unpenalized").disabled = !hasPenalty;
  };
  enableWhatApplies();
  for (const menu of [penalty, family]) menu.addEventListener("change", enableWhatApplies);
  strength.addEventListener("change", () => {
    const [label, value] = AMOUNTS[strength.value];
    show(byId("train-amount"), label);
    amount.valueAsNumber = value;
  });

  const penaltyOptions = (): FitOptions =>
    penalty.value === "none"
      ? { lambda: 0 }
      : { l1Ratio: L1_RATIOS[penalty.value], [strength.value]: amount.valueAsNumber };

  return {
    offer(file, { columns, target: usual }) {
      source = { file, columns };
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
      form.hidden = false;
    },
    read() {
      if (!source) return undefined;
      const { file, columns } = source;
      const entries = new FormData(form);
      const chosen = (name: string): string[] =>
        entries.getAll(name).flatMap((j) => (j === "" ? [] : columns[Number(j)]));
      return {
        data: {
          file,
          target: columns[target.selectedIndex],
          ignore: chosen("ignore"),
          family: (family.value || undefined) as FamilyName | undefined,
          power: power.disabled ? undefined : power.valueAsNumber,
          ...Object.fromEntries(ROLES.map((role) => [role, chosen(role)[0]])),
        },
        options: {
          ...penaltyOptions(),
          unpenalized: chosen("unpenalized"),
          robust: ticked("robust"),
          standardize: ticked("standardize"),
          classWeight: ticked("balanced") ? "balanced" : undefined,
          backend: field(form, "backend").value as BackendChoice,
        },
      };
    },
  };
}
