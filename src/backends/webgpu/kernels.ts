import * as wgsl from "../../generated/shaders.ts";

const kernel = (entryPoint: string, ...files: string[]): { entryPoint: string; code: string } => ({
  entryPoint,
  code: [wgsl.grid, ...files].join(""),
});

/** Each kernel's entry point, and the files of shaders/ that it is joined from. */
export const KERNELS = {
  denseProduct: kernel("main", wgsl.batch, wgsl.denseProduct),
  sparseProduct: kernel("main", wgsl.batch, wgsl.entry, wgsl.sparseProduct),
  logisticGradient: kernel("logistic", wgsl.batch, wgsl.rows, wgsl.gradient),
  softmaxGradient: kernel("softmax", wgsl.batch, wgsl.rows, wgsl.gradient),
  logisticChange: kernel("logistic", wgsl.batch, wgsl.rows, wgsl.change),
  softmaxChange: kernel("softmax", wgsl.batch, wgsl.rows, wgsl.change),
  sumSlices: kernel("slices", wgsl.sum),
  sumPieces: kernel("pieces", wgsl.sum),
  ridge: kernel("main", wgsl.batch, wgsl.ridge),
  descend: kernel("descend", wgsl.batch, wgsl.step),
  measure: kernel("measure", wgsl.batch, wgsl.step),
  denseGram: kernel("main", wgsl.denseGram),
  sparseGram: kernel("main", wgsl.entry, wgsl.sparseGram),
};

export type KernelName = keyof typeof KERNELS;
