import type { Catalog } from "../../model/catalog.js";
import type { Problems } from "../../model/problems.js";
import type { Snapshot } from "../../model/snapshot.js";
import type { MalformedRows } from "../../portal/malformed-rows.js";
import type { PortalReader } from "../../portal/reader.js";
import { userWithEmail } from "../../portal/user-with-email.js";
import type { SourceOptions } from "../options.js";
import { addAnswers, addPeople, type Question, type Thoroughness, withLearnedHierarchy } from "./ask-portal.js";
import { confirmLists, type Expected } from "./confirm-lists.js";
import { crossCheck, readAllowed } from "./cross-check.js";
import { expectedByPeople } from "./expected.js";
import { readLists, readMoreLists, type Scope } from "./read-lists.js";
import { withReader } from "./with-portal.js";

/** Where a snapshot comes from. The portal gives it in parts, so that a run reads only what it needs. */
export interface SnapshotSource {
  /** The portal's address. */
  url: string;
  /** Resolves once the first reads have been sent. */
  underWay(): Promise<void>;
  /** Names, rows, and what the lists tell of the hierarchy. */
  read(scope: Scope): Promise<Snapshot>;
  /**
   * The same for every dimension that this account may read, confirmed. `more` are ids that the portal may not list.
   */
  readAll(more: (dimensions: Catalog) => number[], malformed: MalformedRows): Promise<Snapshot>;
  /** Throws unless the rows of these dimensions are whole. Anyone but an Admin may be shown less, with no error. */
  confirm(snapshot: Snapshot, dimensions: readonly number[]): Promise<Snapshot>;
  /** Looks another way for what is expected and missing from the lists. It throws `short-list` if it finds any. */
  confirmLists(snapshot: Snapshot, expected: Expected): Promise<Snapshot>;
  /** Adds the dimensions that a narrowed run left out: those given, or all. */
  widen(snapshot: Snapshot, dimensions?: number[]): Promise<Snapshot>;
  /**
   * Adds membership, and learns the hierarchy from the portal's own answers: of every dimension, or `only` of some. It
   * may be called again, to ask more.
   */
  withPeople(
    snapshot: Snapshot,
    thoroughness: Thoroughness,
    problems?: Problems,
    only?: readonly number[],
  ): Promise<Snapshot>;
  /** Adds the portal's own answers, where the model cannot tell what someone sees. */
  withAnswers(snapshot: Snapshot, question: Question): Promise<Snapshot>;
  /** The id of the one user with this email, where their rows tell. */
  userWithEmail(email: string): Promise<number | undefined>;
}

export function portalSource(reader: PortalReader): SnapshotSource {
  const listed = ({ directory }: Snapshot): number[] => Array.from(directory.dimension.all(), ({ id }) => id);
  return {
    url: reader.url,
    underWay: () => reader.underWay(),
    read: (scope) => readLists(reader, scope),
    readAll: (more, malformed) => readAllowed(reader, more, malformed),
    confirm: (snapshot, dimensions) => crossCheck(reader, snapshot, dimensions),
    confirmLists: (snapshot, expected) => confirmLists(reader, snapshot, expected),
    widen: (snapshot, dimensions = listed(snapshot)) => readMoreLists(reader, snapshot, dimensions),
    withPeople: async (snapshot, thoroughness, problems, only) => {
      const added = await addPeople(reader, snapshot, thoroughness, problems, only);
      return confirmLists(reader, added, expectedByPeople(added));
    },
    withAnswers: (snapshot, question) => addAnswers(reader, snapshot, question),
    userWithEmail: (email) => userWithEmail(reader, email),
  };
}

function savedSource(saved: Snapshot): SnapshotSource {
  return {
    url: saved.portal,
    underWay: async () => {},
    read: async () => saved,
    readAll: async () => saved,
    confirm: async (snapshot) => snapshot,
    confirmLists: async (snapshot) => snapshot,
    widen: async (snapshot) => snapshot,
    // Its own hierarchy has been checked. One that today's manifests add has not.
    withPeople: async (snapshot, _, problems) =>
      snapshot.hierarchy === saved.hierarchy ? snapshot : withLearnedHierarchy(snapshot, problems),
    withAnswers: async (snapshot) => snapshot,
    userWithEmail: async () => undefined,
  };
}

/** Runs a job that only reads, on `options.snapshot` or else on the portal. */
export function withSource<T>(options: SourceOptions, job: (source: SnapshotSource) => Promise<T>): Promise<T> {
  if (options.snapshot) return job(savedSource(options.snapshot));
  return withReader(options, (reader) => job(portalSource(reader)));
}
