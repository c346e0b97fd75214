import { descend, type Plan } from "../descent/descend.ts";
import { hostIterate } from "../descent/host-iterate.ts";
import { ruleSettings } from "../descent/options.ts";
import type { ElasticNet } from "../descent/penalties/elastic-net.ts";
import type { Outcome, RunOptions } from "../descent/types.ts";
import type { Method } from "../step/methods.ts";
import type { Objective } from "./objective.ts";
import { type Inheritance, PreconditionerKeeper } from "./preconditioner-keeper.ts";
import { settling } from "./settling.ts";
import { Supervisor } from "./supervisor.ts";

/** The error of a fit's few float32 changes is about a tenth of this share of their size. */
const TRUSTED_DROP = 5e-7;

export interface RunSettings extends RunOptions, Pick<Plan, "mayEndOnEstimate"> {
  method: Method;
  tol: number;
  maxIter: number;
  /** What the gradient's norm is relative to. */
  referenceNorm: number;
  /** Whether some columns are known to add up to others, as absorbed effects do. Only the fit can then settle. */
  isRedundant?: boolean;
}

export interface RunResult extends Outcome {
  point: Float64Array;
  inheritance?: Inheritance;
}

export interface Start extends Pick<RunResult, "point" | "inheritance"> {
  /** Whether the point is so near the optimum that one careful build may serve the whole run. */
  isNear?: boolean;
}

/**
 * Runs a stepsize rule from `start` to the minimum of the loss plus the penalty, under preconditioners that suit the
 * objective.
 */
export async function run(
  objective: Objective,
  penalty: ElasticNet,
  settings: RunSettings,
  { point: start, inheritance, isNear }: Start,
): Promise<RunResult> {
  const keeper = new PreconditionerKeeper(objective, penalty, settings.tol, inheritance, isNear);
  try {
    // Columns that need a float64 Hessian to be told apart need float64 gradients too.
    const source = objective.source(penalty, () => !keeper.isExact);
    // The first build then finds the curvature at hand.
    await source.estimate?.(start);
    const iterate = hostIterate(source, start, await keeper.start(start));
    const supervisor = new Supervisor(objective, penalty, keeper, start);
    const { settled, hasStalled } = settling(objective, penalty, keeper, iterate, settings);
    const { caseCounts: _, ...outcome } = await descend(iterate, {
      ...settings,
      settings: ruleSettings({}),
      firstStepsize: 1,
      trustedDrop: TRUSTED_DROP,
      // A run must not end in an overshoot, though the gradient can be small out there too.
      settled: (progress) => supervisor.accepts(iterate) && (settled?.(progress) ?? true),
      hasStalled: hasStalled && ((progress) => supervisor.accepts(iterate) && hasStalled(progress)),
      revise: (progress) => supervisor.revise(iterate, progress),
    });
    if (!outcome.converged && supervisor.undoLastOvershoot(iterate)) {
      outcome.relativeGradient = (await iterate.refresh()) / settings.referenceNorm;
    }
    return { ...outcome, point: iterate.x, inheritance: keeper.inheritance };
  } finally {
    keeper.release();
  }
}
