import { equalBytes, guidBytes } from "@dryboot/bytes";
import type { Shell } from "@dryboot/ucmd-core";
import { GUIDS } from "../format/guids.ts";
import { ACTIVE, encodeLoadOption } from "../format/load-option.ts";
import { diskPath, removableFirst } from "./disks.ts";
import type { EfiDisk } from "./machine.ts";
import { optionName, type Variables } from "./variables.ts";

const MARK = guidBytes(GUIDS.generatedOption);

/** Whether an option, or its data, ends in the mark of one that U-Boot made. */
export const isGenerated = (bytes: Uint8Array): boolean => equalBytes(bytes.subarray(-MARK.length), MARK);

/** Keeps one option for each disk, at the end of BootOrder, and drops those of disks that have gone. */
export function updateMediaOptions(shell: Shell, variables: Variables, disks: readonly EfiDisk[]): void {
  const quietly = { quietly: true };
  const order = () => variables.numbers("BootOrder") ?? [];
  let missing = removableFirst(disks).map((disk) => {
    const label = `${disk.interface} ${disk.number}`;
    return encodeLoadOption({ attributes: ACTIVE, label, path: diskPath(shell, disk), data: MARK });
  });
  for (const number of variables.options()) {
    const stored = variables.get(optionName(number));
    if (!stored || !isGenerated(stored)) continue;
    const others = missing.filter((wanted) => !equalBytes(wanted, stored));
    if (others.length === missing.length) {
      variables.set(optionName(number), new Uint8Array(), quietly);
      variables.setNumbers(
        "BootOrder",
        order().filter((listed) => listed !== number),
        quietly,
      );
    }
    missing = others;
  }
  for (const option of missing) {
    let number = 0;
    while (variables.get(optionName(number))) number++;
    if (variables.set(optionName(number), option, quietly))
      variables.setNumbers("BootOrder", [...order(), number], quietly);
  }
}
