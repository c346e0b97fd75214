import { KIND_NAMES } from "../../src/encode/kinds/index.ts";
import type { Types } from "../../src/encode/table-inputs.ts";
import { notesBlock } from "../../src/report/blocks.ts";
import { type Content, html } from "../../src/report/markup.ts";
import { byId, option, show } from "../dom.ts";
import type { Preview, ShownColumn } from "./preview.job.ts";

const menus = (): HTMLSelectElement[] => [...byId("train-preview").querySelectorAll("select")];
const side = ({ kind }: ShownColumn): string => (kind === "number" ? "right" : "left");

/** The first entry is the guess. Choosing the same kind below it also keeps a column that looks like an id. */
function kindMenu({ name, kind }: ShownColumn): Content {
  const kinds = KIND_NAMES.map((one) => option(one));
  return html`<select aria-label="Kind of ${name}">${option("", `${kind} (auto)`)}${kinds}</select>`;
}

export function chosenTypes({ shown }: Preview): Types {
  return Object.fromEntries(menus().flatMap(({ value }, j) => (value ? [[shown[j].name, value]] : []))) as Types;
}

/** The first rows, with a menu for each column's kind. */
export function showPreview(file: File, { description, shown, cells, hasKinds, notes }: Preview, types: Types): void {
  const row = (content: (column: ShownColumn, j: number) => Content): Content =>
    html`<tr>${shown.map((column, j) => html`<td class="${side(column)}">${content(column, j)}</td>`)}</tr>`;
  const head = shown.map((column) => html`<th scope="col" class="${side(column)}">${column.name}</th>`);
  show(byId("train-preview"), [
    html`<header><h2>${file.name}</h2><p class="caption">${description}</p></header>`,
    html`<div class="preview scroll" role="group" aria-label="The first rows" tabindex="0"><table><thead><tr>${head}</tr></thead>
<tbody>${cells.map((texts) => row((_, j) => texts[j]))}</tbody>${hasKinds && html`<tfoot>${row(kindMenu)}</tfoot>`}</table></div>`,
    notesBlock(notes),
  ]);
  for (const [j, menu] of menus().entries())
    menu.value = Object.hasOwn(types, shown[j].name) ? types[shown[j].name] : "";
}
