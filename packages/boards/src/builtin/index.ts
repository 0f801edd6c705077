import { InputError } from "@dryboot/bytes";
import { nearestName } from "@dryboot/ucmd-core";
import type { BoardDescription } from "../description.ts";
import { familyBoards } from "../families/boards.ts";
import { overlay } from "../overlay.ts";
import { genericArm, genericArm64 } from "./generic.ts";
import { sandbox } from "./sandbox.ts";

export const builtinBoards: readonly BoardDescription[] = [
  sandbox,
  genericArm64,
  genericArm,
  ...familyBoards.flatMap(({ boards }) => boards),
].map((board) => familyBoards.reduce((whole, { additions }) => overlay(whole, additions[board.name] ?? {}), board));

export function builtinBoard(name: string): BoardDescription {
  const board = builtinBoards.find((candidate) => candidate.name === name);
  if (board) return board;
  const names = builtinBoards.map((candidate) => candidate.name);
  const near = nearestName(name, names);
  throw new InputError(
    `no board is called "${name}"; ${near ? `did you mean ${near}?` : `there are ${names.join(", ")}`}`,
  );
}
