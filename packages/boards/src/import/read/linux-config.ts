import { InputError } from "@dryboot/bytes";
import type { Facts, StoreFacts } from "../facts.ts";

const linesOf = (text: string) =>
  text
    .split("\n")
    .map((line, index) => ({ words: line.replace(/#.*/, "").trim().split(/\s+/), line: index + 1 }))
    .filter(({ words }) => words[0] !== "");

export function isFwEnvConfig(text: string): boolean {
  const lines = linesOf(text);
  return lines.length > 0 && lines.every(({ words: [path, offset] }) => path?.startsWith("/") && offset);
}

function storeAt(path: string, offset: number): StoreFacts {
  const [, disk, area] = /^\/dev\/mmcblk(\d+)(?:boot([01]))?$/.exec(path) ?? [];
  if (disk !== undefined) return { name: "MMC", hardwarePartition: area ? Number(area) + 1 : 0, offset };
  const [, volume] = /^\/dev\/ubi\d+:(.+)/.exec(path) ?? [];
  if (volume) return { name: "UBI", file: volume };
  // An offset in an MTD partition is not one in the chip, and a path does not tell its file system.
  return { name: "" };
}

/** Reads /etc/fw_env.config, in which Linux is told the device, offset and size of each copy of the environment. */
export function readFwEnvConfig(text: string, file: string): Facts {
  const [first, second] = linesOf(text).map(({ words: [path = "", offsetText = "", sizeText = ""], line }) => {
    // fw_printenv reads an offset as C does, and a size as hexadecimal.
    const [, minus, digits = "x"] = /^(-?)(0x[\da-f]+|\d+)$/i.exec(offsetText) ?? [];
    const offset = Number(digits.replace(/^0(?=\d)/, "0o")) * (minus ? -1 : 1);
    const size = Number(`0x${sizeText.replace(/^0x/i, "")}`);
    if (!Number.isSafeInteger(offset + size)) {
      throw new InputError("expected a device, an offset and a size, such as /dev/mmcblk0 0x3f8000 0x8000", {
        file,
        line,
      });
    }
    return { size, store: storeAt(path, offset) };
  });
  const store = first?.store.name ? first.store : undefined;
  return {
    environmentSize: first?.size,
    redundant: second !== undefined,
    store: store && { ...store, redundantOffset: second?.store.offset, redundantFile: second?.store.file },
  };
}
