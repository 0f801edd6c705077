import { formatSize, hex, InputError } from "@dryboot/bytes";
import type { MtdDevice } from "@dryboot/nand-mtd";
import { FlashBank } from "@dryboot/nor-flash";
import { copyToFlash, flashCommands, flashEnvironment } from "@dryboot/nor-flash/commands";
import { once, type Wiring } from "../../wiring.ts";
import { type FlashDescription, flashPartOf, mapFlashChip, partitionFinder } from "./chips.ts";
import { checkEnvironmentPlace } from "./environment.ts";

const [EIO, EINVAL] = [5, 22];

/** Probes a chip, and protects what U-Boot protects as it starts. */
function startBank(
  wiring: Wiring,
  description: FlashDescription,
  protect: readonly { offset: number; size: number }[],
) {
  const part = flashPartOf(description);
  const { base, width = part.widths.includes(16) ? 16 : 8 } = description;
  const bank = FlashBank.probe({ bus: wiring.bus, clock: wiring.clock, base, width }, [part]);
  if (!bank) throw new InputError(`the ${part.name} at 0x${hex(base)} is busy, and cannot be probed`);
  bank.countdown = description.countdown ?? true;
  for (const sector of protect.flatMap(({ offset, size }) => bank.sectorsIn(offset, size))) {
    if (!bank.isProtected(sector)) bank.protect(sector, true);
  }
  return bank;
}

function mtdDevice(bank: FlashBank, index: number): MtdDevice {
  const { regions } = bank.identity;
  const device = `flash@${hex(bank.base)}`;
  let end = 0;
  const eraseRegions = regions.map(({ count, size }) => {
    end += count * size;
    return { offset: end - count * size, eraseSize: size, blocks: count };
  });
  return {
    name: `nor${index}`,
    type: "nor",
    size: bank.size,
    eraseSize: Math.max(...regions.map(({ size }) => size)),
    writeSize: 1,
    eraseRegions: regions.length > 1 ? eraseRegions : undefined,
    node: { device, parent: "root_driver", driver: "cfi_flash", path: `/${device}` },
    read(offset, target) {
      bank.read(offset, target);
      return 0;
    },
    // As in U-Boot, a write heeds no protection, and an erase passes over protected sectors without a word.
    write: (offset, data) => (bank.write(offset, data) ? -EIO : 0),
    erase(offset, length) {
      const sectors = bank.sectorsIn(offset, length);
      if (sectors[0]?.offset !== offset) return -EINVAL;
      return sectors.every((sector) => bank.isProtected(sector) || bank.erase(sector)) ? 0 : -EIO;
    },
  };
}

export function wireParallel(wiring: Wiring, described: readonly FlashDescription[]): void {
  const { parts, info } = wiring;
  const store = wiring.description.environment?.store;
  const chips = described.map((description, i) => {
    const chip = mapFlashChip(wiring, `flash${i}`, description);
    const protect = [...(description.protect ?? [])];
    const bank = once(() => startBank(wiring, description, protect));
    if (store?.type === "flash" && i === (store.device ?? 0)) {
      checkEnvironmentPlace(wiring, store, chip.size);
      const { size } = info.environment;
      protect.push({ offset: store.offset, size }, { offset: store.redundantOffset ?? store.offset, size });
      parts.environmentStore = flashEnvironment(bank, store);
    }
    parts.mtd?.add(async () => mtdDevice(bank(), i), description.partitions);
    return { chip, bank };
  });
  const banks = () => chips.map(({ bank }) => bank());

  parts.flashChips = chips.map(({ chip }) => chip);
  wiring.addCommands(async () => flashCommands(banks, partitionFinder(wiring)));
  wiring.onStart((shell) => {
    shell.print(`Flash: ${formatSize(banks().reduce((total, { size }) => total + size, 0))}\n`);
    shell.copyHook = (to, from, size) => copyToFlash(shell, banks(), { to, from, size });
  });
}
