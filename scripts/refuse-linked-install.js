// To build a git dependency, npm runs a second install in a temporary clone. Under --global that one links the clone
// into the global folder, and the clone is then deleted: npm reports success and leaves a link to nothing.
const { npm_config_global: global, npm_config_install_links: copies, _PACOTE_NO_PREPARE_: fromGit } = process.env;

if (fromGit && global === "true" && copies !== "true") {
  console.error("To install dimsync globally from git, add --install-links. Without it, npm leaves a broken link.");
  process.exit(1);
}
