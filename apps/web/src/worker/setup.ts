import { Board, type BoardDescription, builtinBoard, readVariables } from "@dryboot/boards";
import { folderOf, InputError } from "@dryboot/bytes";
import { ubootVersions } from "@dryboot/ucmd-core";
import { type FileSource, openFile, readFile } from "./sources.ts";

/** Text in an editor. Until it is edited, the file that it came from stands for it, with its encoding and checksums. */
export interface Doc {
  readonly name: string;
  readonly text: string;
  readonly original?: File;
}

/** A built-in board's name, or the text of a board file. */
export type BoardChoice = string | Doc;

/** All that the user has given the board. */
export interface Setup {
  readonly board: BoardChoice;
  readonly uboot?: string;
  /** By slot. `"files"` is a card made of the loose files. */
  readonly media: Readonly<Record<string, File | "files">>;
  /** Loose files by path, which `hostfs` and TFTP serve. */
  readonly files: Readonly<Record<string, File>>;
  readonly firmware?: File;
}

export const bytesOf = ({ text, original }: Doc): Uint8Array =>
  original ? readFile(original) : new TextEncoder().encode(text);

async function describeBoard(choice: BoardChoice): Promise<BoardDescription> {
  if (typeof choice === "string") return builtinBoard(choice);
  return (await import("@dryboot/boards/file")).parseBoard(bytesOf(choice), choice.name);
}

function versionOf({ uboot }: Setup) {
  const version = ubootVersions.find((known) => known === uboot);
  if (version || !uboot) return version;
  throw new InputError(`U-Boot ${uboot} is not modelled; choose ${ubootVersions.join(" or ")}`);
}

export interface Fitted {
  readonly setup: Setup;
  readonly plain: Board;
  /** By slot. */
  readonly images: ReadonlyMap<string, FileSource>;
}

/** The board of a setup. It goes on with the images and the writes of `kept`. */
export async function assemble(setup: Setup, kept?: Fitted): Promise<Fitted> {
  const entries = Object.entries(setup.files).map(([path, file]) => [path, openFile(file)]);
  // It is read-only, as every copy of the board shares it.
  const folder =
    entries.length > 0 ? { ...folderOf(Object.fromEntries(entries), "files"), write: undefined } : undefined;
  const images = new Map<string, FileSource>();
  const media = Object.entries(setup.media).flatMap(([slot, given]) => {
    if (given !== "files") images.set(slot, kept?.images.get(slot) ?? openFile(given));
    const medium = images.get(slot) ?? folder;
    return medium ? [[slot, medium]] : [];
  });
  const options = { uboot: versionOf(setup), hostFolder: folder, tftpFolder: folder, state: kept?.plain.state };
  const plain = new Board(await describeBoard(setup.board), { ...options, media: Object.fromEntries(media) });
  return { setup, plain, images };
}

/** The same board and media, with the variables of an environment set over its own. */
export function withEnvironment({ description, options, state, held }: Board, environment: Doc): Board {
  const variables = readVariables(bytesOf(environment), environment.name);
  return new Board(description, { ...options, state, held, variables });
}
