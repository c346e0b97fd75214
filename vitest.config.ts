import { defineConfig } from "vitest/config";

// Dawn is a native addon, which needs a process rather than a thread.
const common = { pool: "forks", setupFiles: ["src/node/index.ts"] };

// Some slow files stay beside the fixtures that they share with quick ones.
const LONG = [
  "test/long/**/*.test.ts",
  "test/browser/library.test.ts",
  "test/backends/{rows-in-place,webgpu-fits,webgpu-steps}.test.ts",
  "test/experiment/compare.test.ts",
  "test/model/{awkward-fits,link-limits}.test.ts",
  "test/releases/releases.test.ts",
  "test/solver/wide.test.ts",
];

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          ...common,
          name: "quick",
          include: ["test/**/*.test.ts"],
          exclude: ["test/long/tools/**", ...LONG],
          testTimeout: 120_000,
          hookTimeout: 120_000,
        },
      },
      {
        test: {
          ...common,
          name: "long",
          include: LONG,
          testTimeout: 1_800_000,
          hookTimeout: 600_000,
        },
      },
    ],
  },
});
