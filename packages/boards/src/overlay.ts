const isMapping = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** `base` with `changes` laid over it. Mappings merge, unless their `type` differs; lists replace; null removes. */
export function overlay<T extends object>(base: T, changes: object): T {
  const merged = new Map<string, unknown>(Object.entries(base));
  for (const [key, value] of Object.entries(changes)) {
    const old = merged.get(key);
    const merges = isMapping(old) && isMapping(value) && (key === "defaults" || (value.type ?? old.type) === old.type);
    if (value === null) merged.delete(key);
    else merged.set(key, merges ? overlay(old, value) : value);
  }
  return Object.fromEntries(merged) as T;
}
