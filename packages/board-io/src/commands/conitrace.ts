import { hex } from "@dryboot/bytes";
import { type Command, type Shell, SUCCESS } from "@dryboot/ucmd-core";
import { dropScriptedEnter, ENTER, KEY_GAP } from "./keys.ts";

/** The next byte of the same key. Scripted input has no timing, so there each line is a key, without its Enter. */
async function nextOfKey(shell: Shell, last: number): Promise<number | undefined> {
  if (shell.terminal.live) return shell.readByte(KEY_GAP);
  const byte = last === ENTER ? ENTER : await shell.readByte();
  return byte === ENTER ? undefined : byte;
}

export const conitrace: Command = {
  name: "conitrace",
  maxArgs: 2,
  usage: "show the bytes that each key sends",
  help: "\n    x ends it",
  async run(shell) {
    shell.print("Waiting for your input\nTo terminate type 'x'\n");
    while (shell.terminal.live && (await shell.readByte(0)) !== undefined);
    for (;;) {
      let byte: number | undefined = await shell.readByte();
      if ("xX".includes(String.fromCharCode(byte))) break;
      for (; byte !== undefined; byte = await nextOfKey(shell, byte)) shell.print(`${hex(byte, 2)} `);
      shell.print("\n");
    }
    await dropScriptedEnter(shell);
    return SUCCESS;
  },
};
