// Turns each shaders/NAME.wgsl into an exported string, so that the library needs no loader and fetches nothing.
import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";

const shaders = new URL("../shaders/", import.meta.url);
const generated = new URL("../src/generated/", import.meta.url);

/** A sign keeps its spaces beside another, with which it would make a different operator. */
const SPARE_SPACES = / *([{}();,:=*/%&|]|(?<![-+] *)[-+](?! *[-+])) */g;

function declaration(file: string): string {
  const name = file.replace(".wgsl", "").replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
  const lines = readFileSync(new URL(file, shaders), "utf8").split("\n");
  const code = lines
    .map((line) => line.replace(/\/\/.*/, ""))
    .join(" ")
    .replace(/ +/g, " ")
    .replace(SPARE_SPACES, "$1");
  return `export const ${name}: string = ${JSON.stringify(code)};\n`;
}

const files = readdirSync(shaders).filter((file) => file.endsWith(".wgsl"));
const draft = new URL(`shaders.${process.pid}.tmp`, generated);
mkdirSync(generated, { recursive: true });
writeFileSync(draft, `// Written by scripts/embed-shaders.ts.\n${files.sort().map(declaration).join("")}`);
renameSync(draft, new URL("shaders.ts", generated));
