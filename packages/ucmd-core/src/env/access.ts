// U-Boot gives some variables a type and an access rule: by name, and through the `.flags` variable.

export interface Rule {
  readonly type: string;
  readonly access: string;
}

const TYPES: Record<string, RegExp> = {
  d: /^\d*$/,
  x: /^(0x[\da-f]+|[\da-f]*)$/i,
  b: /^[10yntf]$/i,
  i: /^\d{1,3}(\.\d{1,3}){3}$/,
  m: /^[\da-f]{2}(:[\da-f]{2}){5}$/i,
};

function builtInFlags(name: string, overwrite: boolean): string | undefined {
  if (/^eth\d*addr$/.test(name)) return overwrite ? "ma" : "mo";
  if (/^(ipaddr|gatewayip|netmask|serverip|dnsip)$/.test(name)) return "i";
  if (name === "vlan" || name === "nvlan") return "d";
  return name === "serial#" && !overwrite ? "so" : undefined;
}

/** `listed` is the value of `.flags`, such as `tries:d,serial:so`; `matches` tests one of its patterns. */
export function ruleFor(
  name: string,
  listed: string | undefined,
  overwrite: boolean,
  matches: (pattern: string) => boolean,
): Rule | undefined {
  const own = listed
    ?.split(",")
    .map((item) => item.split(":").map((part) => part.trim()))
    .findLast(([pattern]) => pattern && matches(pattern));
  const flags = own ? (own[1] ?? "") : builtInFlags(name, overwrite);
  return flags ? { type: flags.charAt(0), access: flags.charAt(1) } : undefined;
}

export interface Change {
  readonly name: string;
  readonly old: string | undefined;
  readonly value: string | undefined;
  readonly fallback: string | undefined;
  readonly force: boolean;
}

/** What U-Boot prints about a change, and whether it lets the change happen. */
export function judge(
  { type, access }: Rule,
  { name, old, value, fallback = "", force }: Change,
): { allowed: boolean; says: string } {
  if (value !== undefined && TYPES[type]?.test(value) === false) {
    return { allowed: false, says: `## Error: flags type check failure for "${name}" <= "${value}" (type: ${type})\n` };
  }
  if (force || !/[roc]/.test(access)) return { allowed: true, says: "" };
  const verb = value === undefined ? "delete" : old === undefined ? "create" : "overwrite";
  const fromDefault = access === "c" && verb === "overwrite";
  const allowed = verb === "create" ? access !== "r" : fromDefault && old === fallback;
  const says =
    (fromDefault ? `oldval: ${old}  defval: ${fallback}\n` : "") +
    (allowed ? "" : `## Error: Can't ${verb} "${name}"\n`);
  return { allowed, says };
}
