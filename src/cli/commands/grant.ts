import { type Command, Option } from "commander";
import { json } from "../../render/json.js";
import { EXIT } from "../exit-codes.js";
import { allOption, examples, formatOption, pathsArgument, repeated, withPortalFlags } from "../flags.js";
import { type SnapshotFlags, snapshotOption, sourceFrom } from "../snapshot-flag.js";
import { stopSignal } from "../stop-signal.js";
import { tellWarnings } from "../tell-problems.js";
import { print, screenOf } from "../terminal.js";

interface Flags extends SnapshotFlags {
  user?: string[];
  group?: string[];
  dimension?: string[];
  value?: string[];
  scope?: string;
  edit?: boolean;
  reason?: string;
  expires?: string;
  dryRun?: boolean;
  all?: boolean;
}

const GRANT_EXAMPLES = examples([
  ['dimsync grant --user ana.reis --value "Store 12" --expires "2 weeks"', "give one store for a while"],
  ["dimsync grant --group Finance --dimension Region --scope all", "give a group every region"],
  ["dimsync grant --user new.hire --like ana.reis", "copy a colleague's direct grants"],
]);

const REVOKE_EXAMPLES = examples([
  ['dimsync revoke --user ana.reis --value "Store 12"', "take one store away"],
  ['dimsync revoke --user tom.berg --everything --reason "Left"', "take a leaver out"],
  ['dimsync revoke --rule "No contractor sees Finance"', "clear the direct grants that break a rule"],
]);

export function addGrant(root: Command): void {
  const command = root
    .command("grant")
    .description("Add a grant to the manifests")
    .addHelpText("before", GRANT_EXAMPLES);
  withSelectors(command)
    .option("--expires <date>", 'when the grant ends: a date, or a span such as "2 weeks"')
    .option("--starts <date>", "when the grant begins (default: at once)")
    .option("--like <user>", "copy this user's direct grants, and list their groups")
    .option("--file <manifest>", "write to this manifest (default: where such grants are)");
  withOutput(command).action(runGrant);
}

export function addRevoke(root: Command): void {
  const command = root
    .command("revoke")
    .description("Take access out of the manifests. Exit 2 if a route to it remains")
    .addHelpText("before", REVOKE_EXAMPLES);
  withSelectors(command)
    .option("--expires <date>", "revoke it only until then, and leave the grants in place")
    .option("--everything", "all that the holder has, on every dimension")
    .option("--rule <name>", "the direct grants that break this rule");
  withOutput(command).action(runRevoke);
}

function withSelectors(command: Command): Command {
  return command
    .addArgument(pathsArgument())
    .option("--user <name>", "a user, by name or email; repeatable", repeated)
    .option("--group <name>", "a group; repeatable", repeated)
    .option("--dimension <name>", "the dimension (default: the one that has the values)", repeated)
    .option("--value <name>", "a value, by name or key; repeatable", repeated)
    .addOption(
      new Option("--scope <scope>", "all values, or the inherited ones").choices(["all", "inherited", "specific"]),
    )
    .option("--edit", "the right to edit the dimension")
    .option("--reason <text>", "why, for reviewers and auditors");
}

function withOutput(command: Command): Command {
  command.option("--dry-run", "show the patch, and write nothing").addOption(snapshotOption());
  return withPortalFlags(command.addOption(formatOption(["text", "json"])).addOption(allOption()));
}

async function optionsFrom(paths: string[], flags: Flags) {
  const {
    user: users,
    group: groups,
    dimension: dimensions,
    value: values,
    scope,
    edit,
    reason,
    expires,
    dryRun,
  } = flags;
  return {
    ...(await sourceFrom(flags)),
    paths,
    users,
    groups,
    dimensions,
    values,
    scope,
    edit,
    reason,
    expires,
    dryRun,
    signal: stopSignal(),
  };
}

async function runGrant(
  paths: string[],
  flags: Flags & { starts?: string; like?: string; file?: string },
): Promise<void> {
  const { grant } = await import("../../workflows/edit/grant.js");
  const { grantText } = await import("../../render/manifests/edit-text.js");
  const { starts, like, file } = flags;
  const result = await grant({ ...(await optionsFrom(paths, flags)), starts, like, file });
  tellWarnings(result);
  print(flags.format === "json" ? json(result) : grantText(result, screenOf(process.stdout, flags)));
}

async function runRevoke(paths: string[], flags: Flags & { everything?: boolean; rule?: string }): Promise<void> {
  const { revoke } = await import("../../workflows/edit/revoke.js");
  const { revokeText } = await import("../../render/manifests/edit-text.js");
  const { everything, rule } = flags;
  const result = await revoke({ ...(await optionsFrom(paths, flags)), everything, rule });
  tellWarnings(result);
  print(flags.format === "json" ? json(result) : revokeText(result, screenOf(process.stdout, flags)));
  process.exitCode = result.remaining.length > 0 ? EXIT.differences : EXIT.done;
}
