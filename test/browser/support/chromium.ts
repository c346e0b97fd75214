// The Chromium inside @sparticuz/chromium, with the libraries and fonts that a bare Linux machine lacks. It needs no
// root and no download. On another platform, set ADGD_CHROMIUM to the path of a Chrome.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { brotliDecompressSync } from "node:zlib";
import { chromium } from "playwright-core";

const modules = resolve(import.meta.dirname, "../../../node_modules");
const archives = join(modules, "@sparticuz/chromium/bin");

const inflate = (name) => brotliDecompressSync(readFileSync(join(archives, `${name}.br`)));

function unpack() {
  const folder = join(modules, ".cache", `chromium-${statSync(join(archives, "chromium.br")).size}`);
  if (existsSync(folder)) return folder;
  mkdirSync(dirname(folder), { recursive: true });
  const draft = mkdtempSync(`${folder}-`);
  writeFileSync(join(draft, "chromium"), inflate("chromium"), { mode: 0o755 });
  for (const name of ["swiftshader", "al2023", "fonts"]) {
    execFileSync("tar", ["-x", "--no-same-owner", "-C", draft], { input: inflate(`${name}.tar`) });
  }
  const fonts = `<dir prefix="relative">fonts</dir><dir>/usr/share/fonts</dir><cachedir>${folder}/font-cache</cachedir>`;
  writeFileSync(join(draft, "fonts.conf"), `<fontconfig>${fonts}</fontconfig>`);
  try {
    renameSync(draft, folder);
  } catch (error) {
    // Another test file may have got there first.
    if (!existsSync(folder)) throw error;
    rmSync(draft, { recursive: true });
  }
  return folder;
}

function installation() {
  if (process.env.ADGD_CHROMIUM) return { executablePath: process.env.ADGD_CHROMIUM };
  const folder = unpack();
  const env = { ...process.env, LD_LIBRARY_PATH: join(folder, "lib"), FONTCONFIG_PATH: folder };
  return { executablePath: join(folder, "chromium"), env };
}

const QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];
const SOFTWARE_WEBGPU = ["--enable-unsafe-webgpu", "--use-webgpu-adapter=swiftshader"];
const NO_WEBGPU = ["--disable-gpu", "--disable-features=WebGPUService"];

export function launchChromium({ webgpu }) {
  const args = [...QUIET, "--font-render-hinting=none", ...(webgpu ? SOFTWARE_WEBGPU : NO_WEBGPU)];
  return chromium.launch({ ...installation(), args });
}
