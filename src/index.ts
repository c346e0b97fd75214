export { type Gradient, type MinimizeOptions, type MinimizeResult, minimize } from "./descent/minimize.ts";
export type { StepEvent, StopReason } from "./descent/types.ts";
export { AdgdError } from "./errors.ts";
export type { Method } from "./step/methods.ts";
export type { GammaSchedule, Proposal } from "./step/types.ts";
