// The reference backend is plain float64, written to be read. The other backends are tested against it.
import { selectCodedRows } from "../../linalg/blocks.ts";
import type { Backend, LoadedProblem, Outcomes } from "../backend.ts";
import { type Lookup, rowsDesign, selectedDesign } from "../design.ts";
import { hostLoss, hostStepping } from "../host.ts";
import { squares, vectorProducts } from "./products.ts";
import { loadRows, type Rows } from "./rows.ts";
import { stageInPlace } from "./staged.ts";

export const referenceBackend: Backend = {
  name: "reference",
  stage: async (matrix, staging) => stageInPlace(matrix, staging),
  load: async (problem) => loaded(loadRows(problem.design), problem.lookups, problem),
};

function loaded(matrix: Rows, lookups: readonly Lookup[] | undefined, outcomes: Outcomes): LoadedProblem {
  const products = vectorProducts(matrix, lookups);
  const loss = hostLoss(products, outcomes);
  const view = (): Rows["stored"] => matrix.stored;
  return {
    ...loss,
    ...products,
    ...squares(matrix, lookups),
    ...hostStepping(loss),
    view,
    restrict: async (columns, others) => loaded(loadRows(selectedDesign(view, columns)), others, outcomes),
    onRows: async (rows, other) =>
      loaded(
        loadRows(rowsDesign(view, rows)),
        lookups?.map((lookup) => selectCodedRows(lookup, rows)),
        other,
      ),
    withResponse: async (other) => loaded(matrix, lookups, other),
    dispose() {},
  };
}
