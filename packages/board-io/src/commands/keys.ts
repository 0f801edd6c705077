import { MILLISECOND } from "@dryboot/register-bus";
import type { Shell } from "@dryboot/ucmd-core";

export const ENTER = 0x0d;
export const ESCAPE = 0x1b;
/** Bytes that come closer together than this belong to one key. */
export const KEY_GAP = 10 * MILLISECOND;

/** Scripted input ends every line with Enter. After a key that needs none, it must not reach the prompt. */
export async function dropScriptedEnter(shell: Shell): Promise<void> {
  while (!shell.terminal.live && (await shell.readByte()) !== ENTER);
}
