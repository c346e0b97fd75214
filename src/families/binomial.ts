import type { Family } from "./family.ts";
import { logistic } from "./logistic.ts";
import { softmax } from "./softmax.ts";

export const binomial = (classes: number): Family => (classes === 2 ? logistic : softmax(classes));
