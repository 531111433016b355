// In this order, and each loaded only after the install that brings its imports.
for (const step of ["install", "compile-schemas", "compile-page", "bundle", "emit-types"]) await import(`./${step}.js`);
