export { malformedInUse } from "./load-access.js";
