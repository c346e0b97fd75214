import { defineConfig, type Plugin } from "vite";
import { DOCUMENT_STYLE } from "../src/report/style.ts";

const SHARED_STYLE = "virtual:report.css";

/** The reports' stylesheet as a CSS file, so that the page has it before any script runs. */
const sharedStyle: Plugin = {
  name: "shared-style",
  resolveId: (id) => (id === SHARED_STYLE ? `\0${id}` : undefined),
  load: (id) => (id === `\0${SHARED_STYLE}` ? DOCUMENT_STYLE : undefined),
};

/** In the page rather than in a header, so that it holds on any host. The wasm threads start from blob: URLs. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "worker-src 'self' blob:",
  "style-src 'self'",
  "img-src 'self' data:",
  "base-uri 'none'",
  "form-action 'none'",
].join("; ");

const contentSecurityPolicy: Plugin = {
  name: "content-security-policy",
  // Vite's development server needs inline styles and a socket.
  apply: "build",
  transformIndexHtml: () => [{ tag: "meta", attrs: { "http-equiv": "Content-Security-Policy", content: POLICY } }],
};

export default defineConfig({
  base: "./",
  plugins: [sharedStyle, contentSecurityPolicy],
  worker: { format: "es" },
  build: { outDir: "../dist/demo", emptyOutDir: true, target: "es2022", modulePreload: false },
});
