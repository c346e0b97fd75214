// Turns each shaders/NAME.wgsl into an exported string, so that the library needs no loader and fetches nothing.
import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";

const shaders = new URL("../shaders/", import.meta.url);
const generated = new URL("../src/generated/", import.meta.url);

function declaration(file: string): string {
  const name = file.replace(".wgsl", "").replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
  const lines = readFileSync(new URL(file, shaders), "utf8").split("\n");
  // Emptied lines stay, so that a compiler's line numbers can be traced to the files.
  const code = lines.map((line) => line.replace(/\/\/.*/, "").trim()).join("\n");
  return `export const ${name}: string = ${JSON.stringify(code)};\n`;
}

const files = readdirSync(shaders).filter((file) => file.endsWith(".wgsl"));
const draft = new URL(`shaders.${process.pid}.tmp`, generated);
mkdirSync(generated, { recursive: true });
writeFileSync(draft, `// Written by scripts/embed-shaders.ts.\n${files.sort().map(declaration).join("")}`);
renameSync(draft, new URL("shaders.ts", generated));
