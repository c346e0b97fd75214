// Running a rule in the norm of M is running it on f(M^(−½)·u): s = −t·M⁻¹g, ‖s‖² = sᵀMs and ‖v‖² = vᵀM⁻¹v.
import type { Geometry } from "../../descent/host-iterate.ts";
import type { ElasticNet } from "../../descent/penalties/elastic-net.ts";
import type { Curvature } from "../curvature.ts";

/** What a metric took from the loss's curvature at one point. It serves any penalty, and so a fit at a nearby λ too. */
export type Estimate = (penalty: ElasticNet) => Geometry;

/** A way to turn the curvature into a positive definite M. `effort` grows from 1 when rough builds fall short. */
export interface Metric {
  /** What a build costs, in passes over the matrix. */
  cost(effort: number): number;
  build(curvature: Curvature, effort: number): Promise<Estimate>;
}
