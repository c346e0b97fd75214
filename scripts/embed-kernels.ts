// Compiles the AssemblyScript kernels into TypeScript modules, so that no bundler has to know about .wasm files.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import type { Transform } from "assemblyscript/transform";

const SOURCES = "src/backends/wasm/assembly";
const ROW_READER_SOURCES = "src/io/readers/assembly";
// Warning 112 is about passing vectors to the host, which only index.ts talks to.
const FLAGS =
  "--outFile out.wasm -O3 --converge --noAssert --disableWarning 112 --runtime stub --use abort= --enable simd";
const SHARED_MEMORY =
  "--enable threads --importMemory --noExportMemory --sharedMemory --initialMemory 1 --maximumMemory 65536";
/** In the import section: the name, then the kind. The memory's flags come next. */
const MEMORY_IMPORT = "\x06memory\x02";
/** Inlined into their callers, these loops lose their registers to the callers' variables. */
const SEPARATE_FUNCTIONS = [
  "*Forward*",
  "*Backward*",
  "*Block<*",
  "*Residuals",
  "*Changes",
  "*exponentials*",
  "*Gram*",
  "*/tiles/tile<*",
  "*/addProducts*",
  "*/pack*",
  "*/measureRows",
  "*Sums*",
  "*/select/co*",
  "*/standardizeRows*",
  "*/narrowRows*",
  "*Singles",
  "*/samples/*Rows",
  "*/estimateBlock",
  "*/solve*",
  "*Loss",
  "*Tails",
  "*/gaussianRows",
  "*logarithms",
  "*/readNumbers",
  "*/longNumber",
];

async function compile(sources: string, flags: string): Promise<Buffer> {
  const { default: asc } = await import("assemblyscript/asc");
  const { default: binaryen } = await import("assemblyscript/binaryen");
  const keepSeparate = {
    afterCompile(module: { runPasses(passes: string[]): void }): void {
      for (const pattern of SEPARATE_FUNCTIONS) {
        binaryen.setPassArgument("no-inline", pattern);
        module.runPasses(["no-inline"]);
      }
    },
  };
  let binary = Buffer.alloc(0);
  const { error } = await asc.main([`${sources}/index.ts`, ...flags.split(" ")], {
    stderr: process.stderr,
    transforms: [keepSeparate as Transform],
    writeFile(_name, contents) {
      binary = Buffer.from(contents);
    },
  });
  if (error) throw error;
  return binary;
}

/**
 * A character from "(" on has a byte's low six bits, and follows one from "%" on if the byte has high ones. A repeated run
 * of bytes is then a repeated text, which compresses a quarter better than base64 does. binary.ts reads it.
 */
const asText = (binary: Buffer): string =>
  Array.from(binary, (byte) => String.fromCharCode(...(byte >> 6 ? [36 + (byte >> 6)] : []), 40 + (byte & 63))).join(
    "",
  );

/** Declares the names of an enum's members, in kebab case, or of a class's fields, in their order. */
function listOf(name: string, file: string, declaration: string): string {
  const [body] = readFileSync(`${SOURCES}/${file}`, "utf8").split(`${declaration} {`)[1].split("\n}");
  const members = [...body.matchAll(/^ {2}(\w+)[,:]/gm)].map(([, member]) =>
    declaration.startsWith("enum") ? member.replace(/\B[A-Z]/g, "-$&").toLowerCase() : member,
  );
  return `export const ${name} = ${JSON.stringify(members)} as const;\n`;
}

const filesIn = (folder: string): string[] =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".ts"))
    .map((file) => `${folder}/${file}`);

/** Compiling takes seconds, and every test run builds first, so a module is written only if its `inputs` have changed. */
async function generate(name: string, inputs: string[], contents: () => Promise<string>): Promise<void> {
  const output = `src/generated/${name}`;
  const hash = createHash("sha256");
  for (const input of [new URL(import.meta.url), ...inputs]) hash.update(readFileSync(input));
  const stamp = `// Generated from ${hash.digest("hex")}\n`;
  if (existsSync(output) && readFileSync(output, "utf8").startsWith(stamp)) return;
  mkdirSync("src/generated", { recursive: true });
  writeFileSync(output, stamp + (await contents()));
}

await generate("kernels.ts", filesIn(SOURCES), async () => {
  const binary = await compile(SOURCES, `${FLAGS} ${SHARED_MEMORY}`);
  return (
    `export const KERNELS_TEXT: string = ${JSON.stringify(asText(binary))};\n` +
    `export const MEMORY_FLAGS_OFFSET = ${binary.indexOf(MEMORY_IMPORT) + MEMORY_IMPORT.length};\n` +
    listOf("KERNELS", "job.ts", "enum Kernel") +
    listOf("PASS_FIELDS", "job.ts", "class Job") +
    listOf("SQUARE_FIELDS", "job.ts", "class SquareJob") +
    listOf("FAMILIES", "families/index.ts", "enum Family")
  );
});

await generate("row-reader.ts", [...filesIn(ROW_READER_SOURCES), "src/io/readers/long-quotient.ts"], async () => {
  const binary = await compile(ROW_READER_SOURCES, FLAGS);
  return `export const ROW_READER_TEXT: string = ${JSON.stringify(asText(binary))};\n`;
});
