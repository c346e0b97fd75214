import type { Label } from "../../encode/labels.ts";
import type { Scores } from "../../model/scores/scores.ts";
import { quantityFacts } from "../../report/family-facts.ts";
import { formatCount, formatNumber, formatPercent } from "../../report/format.ts";
import { confusionTable } from "../../report/tables.ts";
import type { Block } from "../output.ts";
import { type Fact, facts, paragraph, table } from "./layout.ts";

const MAX_MATRIX_CLASSES = 30;

export function scoreFacts(scores: Scores): Fact[] {
  if (!("confusion" in scores)) return quantityFacts(scores);
  const { accuracy, logLoss, auc } = scores;
  const ranking: Fact[] = typeof auc === "number" ? [["AUC", auc.toFixed(4)]] : [];
  return [["Accuracy", formatPercent(accuracy)], ["Log loss", formatNumber(logLoss)], ...ranking];
}

export function scoresView(classes: readonly Label[], scores: Scores): Block[] {
  const figures = facts([["Rows", formatCount(scores.rows)], ...scoreFacts(scores)]);
  if (!("confusion" in scores)) return [figures];
  return [
    figures,
    classes.length <= MAX_MATRIX_CLASSES
      ? table(confusionTable(classes, scores))
      : paragraph(
          `The confusion matrix of ${formatCount(classes.length)} classes is too large to show. --json has it.`,
        ),
  ];
}
