import { ROW_KERNELS, type RowKernel } from "../../families/family.ts";
import * as wgsl from "../../generated/shaders.ts";

const kernel = (entryPoint: string, ...files: string[]): { entryPoint: string; code: string } => ({
  entryPoint,
  code: [wgsl.grid, ...files].join(""),
});

const ROW_FUNCTIONS: Record<RowKernel, string> = {
  logistic: wgsl.logistic + wgsl.oneOutput,
  softmax: wgsl.softmax,
  gaussian: wgsl.gaussian + wgsl.oneOutput,
  tweedie: wgsl.tweedie + wgsl.oneOutput,
  probit: wgsl.probit + wgsl.twoOutcomes + wgsl.oneOutput,
  cloglog: wgsl.cloglog + wgsl.twoOutcomes + wgsl.oneOutput,
  "gamma-inverse": wgsl.gammaInverse + wgsl.oneOutput,
  "negative-binomial": wgsl.negativeBinomial + wgsl.oneOutput,
};

const familyKernels = Object.fromEntries(
  ROW_KERNELS.flatMap((family) => {
    const files = [wgsl.batch, wgsl.rows, wgsl.decay, ROW_FUNCTIONS[family]];
    return [
      [`${family}Rows`, kernel("main", ...files, wgsl.rowsAlone)],
      [`${family}Fused`, kernel("main", ...files, wgsl.denseFused)],
    ];
  }),
) as Record<`${RowKernel}${"Rows" | "Fused"}`, ReturnType<typeof kernel>>;

/** Each kernel's entry point, and the files of shaders/ that it is joined from. */
export const KERNELS = {
  denseProduct: kernel("main", wgsl.batch, wgsl.denseProduct),
  sparseProduct: kernel("main", wgsl.batch, wgsl.entry, wgsl.sparseProduct),
  ...familyKernels,
  sumSlices: kernel("slices", wgsl.sum),
  sumPieces: kernel("pieces", wgsl.sum),
  ridge: kernel("main", wgsl.batch, wgsl.ridge),
  descend: kernel("descend", wgsl.batch, wgsl.step),
  measure: kernel("measure", wgsl.batch, wgsl.step),
  denseGram: kernel("main", wgsl.denseGram),
  standardize: kernel("main", wgsl.standardize),
  choleskyPanel: kernel("panel", wgsl.cholesky),
  choleskyUpdate: kernel("update", wgsl.cholesky),
  selectColumns: kernel("main", wgsl.selectColumns),
  transpose: kernel("main", wgsl.transpose),
  sparseGram: kernel("main", wgsl.entry, wgsl.sparseGram),
};

export type KernelName = keyof typeof KERNELS;
