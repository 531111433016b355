// In this order, and each loaded only after the install that brings its imports.
await import("./install.js");
await import("./compile-schemas.js");
await import("./compile-page.js");
await import("./bundle.js");
await import("./emit-types.js");
