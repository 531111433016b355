/** github.js or gitlab.js: they export the same functions. */
export const service = await import(process.env.GITLAB_CI ? "./gitlab.js" : "./github.js");
