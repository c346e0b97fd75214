// An installed Chrome or Chromium, which `npm run setup` provides on Debian. ADGD_CHROMIUM names another.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { findBrowsers, unpackedChromium, unpackedRoot } from "../../../src/node/chrome.ts";
import { unpackedLibraries } from "../../support/tools.ts";

/** A browser that was unpacked, not installed, has to be shown its libraries and fonts. */
function unpackedEnvironment() {
  const root = unpackedRoot();
  const fonts = `<dir>${root}/usr/share/fonts</dir><dir>/usr/share/fonts</dir><cachedir>${root}/font-cache</cachedir>`;
  const rules = `<include ignore_missing="yes">${root}/etc/fonts/conf.d</include>`;
  writeFileSync(join(root, "fonts.conf"), `<fontconfig>${fonts}${rules}</fontconfig>`);
  return { ...process.env, ...unpackedLibraries(), FONTCONFIG_FILE: join(root, "fonts.conf") };
}

const QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];
const SOFTWARE_WEBGPU = ["--enable-unsafe-webgpu", "--use-webgpu-adapter=swiftshader"];
const NO_WEBGPU = ["--disable-gpu", "--disable-features=WebGPUService"];

export function launchChromium({ webgpu }) {
  const [executablePath] = findBrowsers();
  if (!executablePath) throw new Error("These tests need Chrome or Chromium: run `npm run setup`");
  const env = executablePath === unpackedChromium() ? unpackedEnvironment() : process.env;
  const args = [...QUIET, "--font-render-hinting=none", ...(webgpu ? SOFTWARE_WEBGPU : NO_WEBGPU)];
  return chromium.launch({ executablePath, env, args });
}
