/** Lifts the revocation guard. .github/workflows/plan.yml names it too. */
export const LABEL = "allow-mass-revocation";
