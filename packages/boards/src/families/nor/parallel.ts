import { formatSize, hex, InputError } from "@dryboot/bytes";
import { FlashBank } from "@dryboot/nor-flash";
import { copyToFlash, flashCommands, flashEnvironment } from "@dryboot/nor-flash/commands";
import { once, type Wiring } from "../../wiring.ts";
import { type FlashDescription, flashPartOf, mapFlashChip } from "./chips.ts";
import { checkEnvironmentPlace } from "./environment.ts";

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
  for (const sector of protect.flatMap(({ offset, size }) => bank.sectorsIn(offset, size))) {
    if (!bank.isProtected(sector)) bank.protect(sector, true);
  }
  return bank;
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
    return { chip, bank };
  });
  const banks = () => chips.map(({ bank }) => bank());

  parts.flashChips = chips.map(({ chip }) => chip);
  wiring.addCommands(async () => flashCommands(banks));
  wiring.onStart((shell) => {
    shell.print(`Flash: ${formatSize(banks().reduce((total, { size }) => total + size, 0))}\n`);
    shell.copyHook = (to, from, size) => copyToFlash(shell, banks(), { to, from, size });
  });
}
