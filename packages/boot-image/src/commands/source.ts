import { hex } from "@dryboot/bytes";
import { type Command, type Shell, type Status, SUCCESS } from "@dryboot/ucmd-core";
import { scriptEncoding } from "../findings.ts";
import type { Fit, FitImage } from "../format/fit.ts";
import { type Extent, type LegacyHeader, legacyParts } from "../format/legacy.ts";
import { type ImageContext, verifies } from "./context.ts";
import { imageAt, nameAt, parseImageSpec } from "./ram.ts";
import { attempt, refuse } from "./refusal.ts";
import { checksSignatures, dataCrcMatches, noteSignatures, verifyFitImage } from "./verify.ts";

const MAX_SCRIPT = 16 << 20;

interface ScriptSpec {
  readonly address: number;
  readonly image?: string;
  readonly configuration?: string;
}

/** Reports bytes in a text that U-Boot reads differently from an editor. */
export function noteEncoding(shell: Shell, text: string, file: string): void {
  const tell = (fault: string, line = 1) => shell.report({ ...scriptEncoding(`${file} ${fault}`), file, line });
  const cr = text.indexOf("\r\n");
  if (/^(\xff\xfe|\xfe\xff)/.test(text)) tell("is UTF-16, so U-Boot stops at its first zero byte");
  if (text.startsWith("\xef\xbb\xbf")) tell("starts with a byte-order mark, which becomes part of its first word");
  if (cr >= 0)
    tell("has CRLF line ends, so the last word of each line ends in a CR", text.slice(0, cr).split("\n").length);
}

function legacyScript(shell: Shell, address: number, header: LegacyHeader): Extent {
  if (!header.intact) refuse("Bad header crc\n");
  if (verifies(shell) && !dataCrcMatches(shell, address, header)) {
    refuse("Bad data crc\n", { fix: "If the file was edited in place, make it again with mkimage." });
  }
  if (header.type !== "script") refuse("Bad image type\n", { why: `it is a ${header.type} image, not a script` });
  return legacyParts(shell.memory.source(address))[0] ?? refuse("Empty Script\n");
}

function chooseFitScript(shell: Shell, fit: Fit, { address, image, configuration }: ScriptSpec): FitImage {
  const configures = shell.has("source-configurations");
  if (image === undefined && configures) {
    const node = fit.configuration(configuration || undefined);
    const script = node === undefined ? undefined : fit.image(fit.text(node, "script"));
    if (node !== undefined) noteSignatures(shell, fit, address, node);
    if (script) return script;
    if (configuration !== undefined)
      refuse(`Could not find ${node === undefined ? "config" : "script in"} ${configuration}\n`);
  }
  const name =
    (configures ? image || undefined : image) ?? fit.defaultOf("/images") ?? refuse("No FIT subimage unit name\n");
  return fit.image(name) ?? refuse(`Can't find '${name}' FIT subimage\n`);
}

function findScript(shell: Shell, context: ImageContext, spec: ScriptSpec): Extent & { name: string } {
  const { address } = spec;
  const [found, name] = [imageAt(shell, address, "a script image"), nameAt(shell, address)];
  if (found.format === "legacy") return { ...legacyScript(shell, address, found.header), name };
  if (found.format === "unknown") {
    const fix = "Wrap plain text with `mkimage -T script -C none -d boot.cmd boot.scr`.";
    refuse('Wrong image format for "source" command\n', { why: "it is neither a uImage nor a FIT", fix });
  }
  const { fit } = found;
  if (fit.fault(checksSignatures(context))) refuse("Bad FIT image format\n");
  const image = chooseFitScript(shell, fit, spec);
  if (image.type !== "script") refuse("Not a image image\n", { why: `its image ${image.name} is not a script` });
  if (verifies(shell)) verifyFitImage(shell, context, { fit, address }, image, "Bad Data Hash\n");
  return { ...(image.data ?? refuse("Could not find script subimage data\n")), name: `${name}:${image.name}` };
}

/** Checks a script image and runs it under the name of the file that it came from. */
export async function runScriptImage(shell: Shell, context: ImageContext, spec: ScriptSpec): Promise<Status> {
  const run = async () => {
    const { offset, size, name } = findScript(shell, context, spec);
    const text = shell.memory.readString(spec.address + offset, Math.min(size, MAX_SCRIPT));
    noteEncoding(shell, text, name);
    return text === "" ? SUCCESS : shell.runScript(text, name);
  };
  return attempt(shell, run, () => `${nameAt(shell, spec.address)} was not run`);
}

export const sourceCommand = (context: ImageContext): Command => ({
  name: "source",
  maxArgs: 2,
  usage: "run a script image from memory",
  help: "[address][:image | #configuration]\n    the image or configuration is one of a FIT",
  run(shell, [, text]) {
    const separators = shell.has("source-configurations") ? ":#" : ":";
    // With no argument it is the built-in address, whatever $loadaddr says.
    const spec =
      text === undefined
        ? { address: shell.board.loadAddress }
        : parseImageSpec(shell, text, shell.loadAddress, separators);
    shell.print(`## Executing script at ${hex(spec.address, 8)}\n`);
    return runScriptImage(shell, context, spec);
  },
});
