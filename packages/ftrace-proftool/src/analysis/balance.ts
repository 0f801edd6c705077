import type { Call, Profile } from "./profile.ts";

/** How many open calls an exit may close. A U-Boot at its depth limit leaves a few thousand. */
const MAX_OPEN = 1 << 20;

export function warnUnbalanced(profile: Profile, record: number, leaving: number, open: number): void {
  const message = `the trace is unbalanced: ${profile.nameOf(leaving)} returns while ${profile.nameOf(open)} is running`;
  profile.warn("unbalanced", record, message);
}

/** One bit for each record that has no partner: an exit with no entry, or an entry that its caller's exit overtakes. */
function findUnpaired(profile: Profile): Uint8Array {
  const unpaired = new Uint8Array((profile.trace.count >>> 3) + 1);
  const mark = (record: number) => {
    unpaired[record >>> 3] = (unpaired[record >>> 3] ?? 0) | (1 << (record & 7));
  };
  const [funcs, records]: [number[], number[]] = [[], []];
  const running = new Int32Array(profile.symbols.length);
  profile.forEachCall(({ entry, func, record }) => {
    if (entry && funcs.length < MAX_OPEN) {
      funcs.push(func);
      records.push(record);
      running[func] = (running[func] ?? 0) + 1;
      return;
    }
    const innermost = funcs.at(-1) ?? func;
    if (!entry && innermost !== func) warnUnbalanced(profile, record, func, innermost);
    if (entry || !running[func]) return mark(record);
    for (let open = funcs.pop(); open !== undefined; open = funcs.pop()) {
      running[open] = (running[open] ?? 0) - 1;
      const entered = records.pop() ?? 0;
      if (open === func) break;
      mark(entered);
    }
  });
  return unpaired;
}

/**
 * Visits the calls so that every exit belongs to the innermost entry. A call whose exit is missing returns at once,
 * and an exit whose entry is missing is left out. Calls that are running when the trace ends stay open.
 */
export function forEachBalancedCall(profile: Profile, visit: (call: Readonly<Call>) => void): void {
  const unpaired = findUnpaired(profile);
  profile.forEachCall((call) => {
    const alone = (unpaired[call.record >>> 3] ?? 0) & (1 << (call.record & 7));
    if (call.entry || !alone) visit(call);
    if (call.entry && alone) visit({ ...call, entry: false });
  });
}
