import { defineConfig } from "vitest/config";

// The page's tests need Chromium, so they run only as `npm run test:browser`.
export default defineConfig(({ mode }) => ({
  test: {
    maxWorkers: 2,
    // Each worker loads src/ once. So a test must put back whatever it changes in the process.
    isolate: false,
    unstubEnvs: true,
    unstubGlobals: true,
    restoreMocks: true,
    include: [mode === "page" ? "test/**/*.browser.js" : "test/**/*.test.js"],
    testTimeout: 60_000,
  },
}));
