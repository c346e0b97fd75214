import type { BackendChoice } from "../../src/backends/backend.ts";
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

export function fitForm(form: HTMLFormElement): FitForm {
  const [target, penalty, strength] = ["target", "penalty", "strength"].map((name) => field(form, name));
  const amount = field<HTMLInputElement>(form, "amount");
  const ticked = (name: string): boolean => field<HTMLInputElement>(form, name).checked;
  let source: { file: File; columns: string[] } | undefined;

  penalty.addEventListener("change", () => {
    strength.disabled = amount.disabled = penalty.value === "none";
  });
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
      show(
        target,
        columns.map((name, j) => option(String(j), name)),
      );
      target.selectedIndex = usual;
      const boxes = columns.map(
        (name, j) => html`<label><input type="checkbox" name="ignore" value="${j}"> ${name}</label>`,
      );
      const listed = columns.length > 2 && columns.length <= MAX_LISTED_COLUMNS;
      show(byId("train-ignore"), listed && [html`<legend>Leave out</legend>`, boxes]);
      for (const box of byId("train-ignore").querySelectorAll("input")) box.checked = false;
      form.hidden = false;
    },
    read() {
      if (!source) return undefined;
      const { file, columns } = source;
      const ignore = new FormData(form).getAll("ignore").map((j) => columns[Number(j)]);
      return {
        data: { file, target: columns[target.selectedIndex], ignore },
        options: {
          ...penaltyOptions(),
          standardize: ticked("standardize"),
          classWeight: ticked("balanced") ? "balanced" : undefined,
          backend: field(form, "backend").value as BackendChoice,
        },
      };
    },
  };
}
