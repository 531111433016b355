import { type Lock, NO_LOCK, type Subject } from "../manifest/lock.js";
import type { Reference, ValueList } from "../manifest/manifest.js";
import type { Code } from "../model/codes.js";
import { memoize } from "../model/collections.js";
import { callerMayBeAdmin, listedOnly } from "../model/directory.js";
import { type HolderKind, holderKey } from "../model/holder.js";
import { holdingsOn } from "../model/live-state.js";
import { label, type Named } from "../model/named.js";
import { isInTable, type Place } from "../model/place.js";
import type { Problems } from "../model/problems.js";
import { regularExpressionHint, wildcard } from "../model/wildcard.js";
import { quoted } from "../model/words.js";
import { doubtOf, type Effect, explainDispute, isDisputed, skippedDoubt } from "./lock-messages.js";
import type { Fault } from "./match.js";
import { explainFault, PORTAL } from "./match-messages.js";
import { NameStates } from "./name-states.js";
import type { Doubt, GrantedList, GrantValues, Meaning, Names, PatternUse } from "./names.js";
import { type Known, ValueLists, type ValueNames } from "./value-lists.js";

export interface Naming {
  lock?: Lock | undefined;
  /** An unknown user or value is only a warning. */
  skipMissing?: boolean | undefined;
  /** So is every other name or pattern that does not resolve. */
  lenient?: boolean | undefined;
  /** With `lenient`: those stay errors, and the run withholds what they may concern. It collects the skipped names. */
  keepGoing?: { skipped: Problems } | undefined;
  /** The renamed values that `hierarchy` places on the lock's word, by dimension and id. */
  placedByLock?: ReadonlyMap<number, ReadonlyMap<number, Doubt>> | undefined;
}

/** Names as the portal and the lock have them. What a name in doubt means depends on what it does where it stands. */
export class PortalNames implements Names, ValueNames {
  readonly states: NameStates;
  readonly #known: Known;
  readonly #naming: Naming;
  readonly #problems: Problems;
  readonly #lists: ValueLists;
  /** A refused list is one problem, however many names need it. */
  readonly #refused = new Set<Subject>();

  constructor(snapshot: Known, naming: Naming, problems: Problems) {
    this.#known = { ...snapshot, directory: listedOnly(snapshot.directory) };
    this.states = new NameStates(this.#known, naming.lock ?? NO_LOCK);
    this.#naming = naming;
    this.#problems = problems;
    this.#lists = new ValueLists(this, this.#known, naming.placedByLock ?? new Map(), problems);
  }

  find(subject: Subject, reference: Reference, dimension?: Named, waits = false): Meaning {
    if (!waits || !this.#isUnknown(subject, reference)) return this.meaning("gives", subject, reference, dimension);
    return { named: null, doubt: { ...skippedDoubt(subject, reference), excused: true }, waits: true };
  }

  revokedHolders(kind: HolderKind, reference: Reference, dimension: Named): Named[] | null {
    if (
      this.#isUnknown(kind, reference) &&
      !(reference.id !== undefined && this.#isStored(kind, reference.id, dimension))
    )
      return null;
    const { named, newcomers = [] } = this.meaning("restricts", kind, reference, dimension);
    return named ? [named, ...newcomers] : newcomers;
  }

  #isUnknown(subject: Subject, reference: Reference): boolean {
    const state = this.states.of(subject, reference);
    return state.state === "unresolved" && state.fault.fault === "unknown";
  }

  valuesOf(dimension: Named, grant: GrantedList): GrantValues {
    return this.#lists.granted(dimension, grant);
  }

  /** A typo, or a move to other usernames, leaves a pattern that fits nobody. */
  pattern(kind: HolderKind, reference: Reference & { name: string }, does: PatternUse): void {
    const catalog = this.#known.directory[kind];
    if (catalog.refusal !== null) {
      const message = `The portal refuses the list of ${kind}s, so this pattern cannot be matched`;
      this.#problems.error("lookup-refused", reference, message, `${catalog.refusal} Or list their ids.`);
      return;
    }
    const fits = wildcard(reference.name);
    for (const { name } of catalog.all()) if (fits(name)) return;
    const hint =
      regularExpressionHint(reference.name) ?? "Check it against the portal's names, which dimsync list prints.";
    this.#problems.warn(
      "empty-pattern",
      reference,
      `No ${kind} fits ${quoted(reference.name)}, so this pattern ${does}`,
      hint,
    );
  }

  /** Both the locked id and whatever has the name now. Null if it is unknown, which `skipMissing` does not excuse. */
  restricting(subject: Subject, reference: Reference, dimension?: Named): number[] | null {
    const { named, doubt, newcomers = [] } = this.meaning("restricts", subject, reference, dimension);
    return doubt?.cause === "skipped" ? null : (named ? [named, ...newcomers] : newcomers).map(({ id }) => id);
  }

  /** The values that a rule's target covers. Null if a name or a pattern has been reported. */
  restrictedValues(dimension: Named, list: ValueList): ReadonlySet<number> | null {
    return this.#lists.restricted(dimension, list);
  }

  /** Null where the lock and the portal disagree. An unknown user is only a warning. */
  exempting(kind: HolderKind, reference: Reference): number | null {
    const { named, doubt } = this.meaning("exempts", kind, reference);
    return doubt ? null : (named?.id ?? null);
  }

  /** A name under `hierarchy`. It follows a rename, unless another has the old name: then either could be meant. */
  placed(subject: Subject, reference: Reference, dimension?: Named): Named | null {
    const { named, newcomers } = this.meaning("places", subject, reference, dimension);
    return newcomers?.length ? null : named;
  }

  meaning(effect: Effect, subject: Subject, reference: Reference, dimension?: Named): Meaning {
    const catalog = this.states.catalog(subject, dimension?.id ?? null);
    const state = this.states.of(subject, reference, subject === "value" ? (dimension?.id ?? null) : null);
    if (isDisputed(state)) {
      const { code, message, hint } = explainDispute(subject, reference, state, catalog, effect);
      this.#problems.warn(code, reference, message, hint);
      const doubt = doubtOf(subject, reference, state, catalog);
      if (!doubt) return { named: null, gone: state.locked };
      const newcomers = state.newcomers.map(catalog.named);
      if (state.state === "renamed") return { named: catalog.named(state.locked), doubt, newcomers };
      return { named: null, doubt, newcomers, ...(this.states.isWhole(subject, catalog) && { gone: state.locked }) };
    }
    if (state.state === "unresolved") return this.#unresolved(effect, subject, reference, state.fault, dimension);
    const named = catalog.named(state.id);
    if (subject === "value" && dimension && !this.#isExact(dimension, state.id, reference) && this.#naming.keepGoing) {
      return { named: null, doubt: skippedDoubt(subject, reference) };
    }
    return state.state === "back" && this.states.isWhole(subject, catalog) ? { named, gone: state.locked } : { named };
  }

  /** Reports what is an error in every run but a lenient one. */
  refuse(code: Code, place: Place, message: string, hint: string | (() => string)): void {
    const { lenient, keepGoing } = this.#naming;
    this.#problems.report(lenient && !keepGoing ? "warning" : "error", code, place, message, hint);
  }

  #unresolved(effect: Effect, subject: Subject, reference: Reference, fault: Fault, dimension?: Named): Meaning {
    const catalog = this.states.catalog(subject, dimension?.id ?? null);
    const { id } = reference;
    // The lists are cut to what the caller may see, and a row can outlive its value: an id in use is real.
    if (
      id !== undefined &&
      (fault.fault === "refused" || (fault.fault === "unknown" && this.#isStored(subject, id, dimension)))
    ) {
      return { named: catalog.named(id) };
    }
    const doubt = skippedDoubt(subject, reference);
    if (fault.fault === "refused" && this.#refused.has(subject)) return { named: null, doubt };
    if (fault.fault === "refused") this.#refused.add(subject);

    const owner = subject === "value" && dimension ? label(dimension) : PORTAL;
    const search = { subject, owner, catalog, criteria: reference, inTable: isInTable(reference) };
    const { code, message, hint: usual } = explainFault(search, fault);
    const hint = (): string =>
      (subject !== "value" && regularExpressionHint(reference.name ?? "")) ||
      [fault.fault === "unknown" && doubt.likely?.(), usual()].filter(Boolean).join(" ");
    const mayBeMissing = effect === "exempts" || (effect !== "restricts" && this.#naming.skipMissing);
    if (mayBeMissing && (code === "unknown-user" || code === "unknown-value")) {
      this.#problems.warn(code, reference, message, hint);
      if (effect !== "exempts") this.#naming.keepGoing?.skipped.warn(code, reference, message, hint);
      doubt.excused = true;
    } else if (code === "lookup-refused") this.#problems.error(code, reference, message, hint);
    else this.refuse(code, reference, message, hint);
    return { named: null, doubt };
  }

  #isStored(subject: Subject, id: number, dimension?: Named): boolean {
    const { live } = this.#known;
    if (subject === "dimension") return live.has(id);
    if (!dimension) return false;
    if (subject === "value") return this.#storedValues(dimension.id).has(id);
    return holdingsOn(live, dimension.id).has(holderKey({ kind: subject, id }));
  }

  readonly #storedValues = memoize((dimension: number) => {
    const holdings = [...holdingsOn(this.#known.live, dimension).values()];
    return new Set(holdings.flatMap(({ rows }) => rows.map((row) => row.value)));
  });

  /** Anyone but an Admin is shown only the values that they see, so the exact match may be among the hidden ones. */
  #isExact(dimension: Named, id: number, reference: Reference): boolean {
    const { directory } = this.#known;
    if (reference.id !== undefined || callerMayBeAdmin(directory)) return true;
    const field = reference.key === undefined ? "name" : "key";
    const [asked = "", found = ""] = [reference[field], directory.values(dimension.id).get(id)?.[field]];
    if (asked === found) return true;
    const message = `${quoted(asked)} may be a value of ${label(dimension)} that this account cannot see`;
    this.refuse("ambiguous-name", reference, message, `If ${quoted(found)} is meant, write exactly that.`);
    return false;
  }
}
