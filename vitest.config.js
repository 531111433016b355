import { defineConfig } from "vitest/config";

// The page's tests need Chromium, and the slow ones would double the wait, so each kind has a script of its own.
const ENDINGS = { page: "browser", slow: "slow", years: "slow" };

export default defineConfig(({ mode }) => ({
  test: {
    maxWorkers: 2,
    // Each worker loads src/ once. So a test must put back whatever it changes in the process.
    isolate: false,
    setupFiles: ["test/support/setup.js"],
    unstubEnvs: true,
    unstubGlobals: true,
    restoreMocks: true,
    include: [`test/**/*.${ENDINGS[mode] ?? "test"}.js`],
    testTimeout: 60_000,
  },
}));
