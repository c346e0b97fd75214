import type { BackendName } from "../../src/backends/backend.ts";
import { tableElement } from "../../src/report/blocks.ts";
import { html } from "../../src/report/markup.ts";
import { formatExponent } from "../../src/text/format.ts";
import { numberColumn, tabulate, textColumn } from "../../src/text/table.ts";
import type { Activity } from "../activity.ts";
import { byId, show } from "../dom.ts";
import { QUANTITIES, type Quantity } from "./quantities.ts";

/** `differences` has a row for each backend, and in it a number for each quantity. */
function showCheck(backends: readonly BackendName[], differences?: number[][]): void {
  const table = tabulate<Quantity>(QUANTITIES, [
    textColumn("Relative difference", (quantity) => quantity.name),
    ...backends.map((backend, b) =>
      numberColumn<Quantity>(backend, (one) => formatExponent(differences?.[b][QUANTITIES.indexOf(one)] ?? NaN)),
    ),
    numberColumn("Limit", (quantity) => formatExponent(quantity.limit, 1)),
  ]);
  const failing = backends.filter((_, b) => !QUANTITIES.every(({ limit }, q) => (differences?.[b][q] ?? NaN) <= limit));
  const verdict =
    failing.length > 0
      ? html`<b class="fail">Failed</b> on ${failing.join(" and ")}. Do not rely on it here.`
      : html`<b class="pass">Passed</b> on ${backends.join(" and ")}.`;
  show(byId("check-table"), tableElement(table));
  show(byId("check-verdict"), differences && verdict);
}

export function runCheck(backends: BackendName[], activity: Activity): void {
  showCheck(backends);
  activity.run("Checking…", "check", backends, { onResult: (differences) => showCheck(backends, differences) });
}
