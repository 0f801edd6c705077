/** Something that dryboot noticed. It is told beside the console and never changes what the board does. */
export interface Finding {
  readonly code: string;
  readonly message: string;
  readonly fix: string;
  /** The script or variable that was running, and the line in it. The shell fills these in. */
  readonly file?: string;
  readonly line?: number;
}

export type Report = (finding: Finding) => void;

/** A kind of finding. Call it to make one; its properties feed the reference in the docs. */
export interface FindingKind {
  (message: string, fix?: string): Finding;
  readonly code: string;
  readonly summary: string;
  readonly fix: string;
}

export function defineFinding(code: string, about: { summary: string; fix: string }): FindingKind {
  return Object.assign((message: string, fix = about.fix) => ({ code, message, fix }), { code, ...about });
}
