import type { GradientSource } from "../../descent/iterate.ts";
import type { Backend, LoadedProblem } from "../backend.ts";
import { ridgeIterate } from "../ridge.ts";
import { changeSources } from "./change.ts";
import { exactPass, rowSquares } from "./gradient.ts";
import { gram } from "./gram.ts";
import { openHeap } from "./heap.ts";
import { Packed } from "./packed.ts";

export const wasmBackend: Backend = {
  name: "wasm",
  async load(problem) {
    const packed = new Packed(await openHeap(), problem);
    try {
      packed.pack();
      return loaded(packed);
    } catch (error) {
      packed.dispose();
      throw error;
    }
  },
};

function loaded(packed: Packed): LoadedProblem {
  const exact = exactPass(packed);
  const exactSource = (): GradientSource => ({ gradient: exact.gradient });
  let runSource: (() => GradientSource) | undefined;
  return {
    gradient: exact.gradient,
    loss: exact.loss,
    margins: exact.margins,
    curvatures: exact.curvatures,
    rowSquares: () => rowSquares(packed),
    gram: async (request) => gram(packed, request),
    source: async () => exactSource(),
    async iterates(start, lambda, count) {
      const { design, family } = packed.problem;
      runSource ??=
        design.kind === "dense" && family.kernel === "logistic" ? changeSources(packed, exact) : exactSource;
      return Array.from({ length: count }, runSource).map((source) => ridgeIterate(source, start, lambda));
    },
    dispose: () => packed.dispose(),
  };
}
