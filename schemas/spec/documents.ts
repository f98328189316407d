/** Each is built on those before it. */
export const DOCUMENTS = ["research", "brief", "requirements", "architecture", "epics"] as const;
export type DocumentName = (typeof DOCUMENTS)[number];

export const VIEWS = ["product", "technical", "quality", "risk", "coverage"] as const;
export type View = (typeof VIEWS)[number];

export const DIMENSIONS = ["completeness", "consistency", "traceability", "depth"] as const;
export type Dimension = (typeof DIMENSIONS)[number];

/** The points at which the critics discuss, with the documents that they read there. */
export const GATES = {
  research: ["research"],
  requirements: ["brief", "requirements"],
  final: ["brief", "requirements", "architecture", "epics"],
} as const satisfies Record<string, DocumentName[]>;
export type Gate = keyof typeof GATES;

export const INDEX_FILE = "README.md";
export const RECORDS_FOLDER = "adr";

export function fileOf(document: DocumentName): string {
  return `${document}.md`;
}

export function documentsBefore(document: DocumentName): DocumentName[] {
  return DOCUMENTS.slice(0, DOCUMENTS.indexOf(document));
}

export function documentsAfter(document: DocumentName): DocumentName[] {
  return DOCUMENTS.slice(DOCUMENTS.indexOf(document) + 1);
}

/** Code gives the ids, by position. Agents refer to things by the number in them. */
export const ID = {
  goal: (number: number): string => `G${number}`,
  functional: (number: number): string => `FR-${number}`,
  nonFunctional: (number: number): string => `NFR-${number}`,
  component: (number: number): string => `C${number}`,
  record: (number: number): string => `ADR-${number}`,
  epic: (number: number): string => `E${number}`,
  story: ({ epic, story }: { epic: number; story: number }): string => `S${epic}.${story}`,
};

/** The ids that traceability is computed from. */
export const TRACED_ID = /\b(?:G\d+|N?FR-\d+|C\d+|S\d+\.\d+)\b/g;
