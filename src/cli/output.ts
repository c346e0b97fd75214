// Results go to standard output, and everything else to standard error.

import { fstatSync, writeFileSync } from "node:fs";
import { fileError } from "../node/file-error.ts";
import { type Block, joinBlocks } from "../text/layout.ts";
import { printable, wrap } from "../text/terminal.ts";
import { clearProgress } from "./progress.ts";
import { widthOf } from "./text.ts";

/** Where the library's messages name one of its options, the command's name the flag. */
const FLAG_SPELLINGS: [RegExp, string][] = [
  [/^(lambdas?|C|cv|seed|delta|holdout)(?= (must|applies|and) )/, "--$1"],
  [/^cvRule(?= applies )/, "--cv-rule"],
  [/(?<= and )(C|cv)(?= (and cv )?each set )/g, "--$1"],
  [/(?<=Give )cv or holdout/, "--cv or --holdout"],
  [/(?<=Give )cv(?= too\.$)/, "--cv"],
  [/(?<=Fit with |Use a penalty \()lambda/, "--lambda"],
  [/(?<=Raise the iteration limit)/, " (--max-iter)"],
  [/(?<=Use a larger tolerance)/, " (--tol)"],
];

function tell(lead: string, message: string): void {
  clearProgress();
  const text = FLAG_SPELLINGS.reduce((result, [name, flag]) => result.replace(name, flag), message);
  process.stderr.write(`${wrap(lead, text, widthOf(process.stderr)).join("\n")}\n`);
}

export function note(messages: readonly string[]): void {
  for (const message of messages) tell("note: ", message);
}

export function warn(messages: readonly string[]): void {
  for (const message of messages) tell("warning: ", message);
}

export function complain(message: string): void {
  tell("error: ", message);
}

/** Commander's messages come with their own lead, and may hold a second line with a suggestion. */
export function relayUsageError(message: string): void {
  for (const line of message.trimEnd().split("\n")) tell("", line);
}

/** The command is not wrapped, so that it can be copied. */
export function suggest(purpose: string, command: string): void {
  process.stderr.write(`\n${purpose}: ${printable(command)}\n`);
}

/** False if the caller should wait for `drain`. Node's own stream for a file takes a short write for a whole one. */
export function write(text: string): boolean {
  if (!fstatSync(process.stdout.fd).isFile()) return process.stdout.write(text);
  try {
    writeFileSync(process.stdout.fd, text);
    return true;
  } catch (error) {
    throw fileError(error, "write", "to standard output");
  }
}

export function print(blocks: (Block | false | undefined)[]): void {
  clearProgress();
  write(`${joinBlocks(blocks)}\n`);
}

export function printJson(value: object): void {
  print([[printable(JSON.stringify(value))]]);
}
