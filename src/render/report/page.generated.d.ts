// scripts/compile-page.js writes the module from page/.
export const script: string;
export const style: string;
