import type { Shell } from "@dryboot/ucmd-core";

/** The plain expansion of a kernel command line: `${name}` and `$(name)`, but not `$name`, and not between `'`. */
export const expandVariables = (shell: Shell, text: string): string =>
  text.replace(
    /\\(.?)|'([^']*)'?|\$[({]([^)}]*)[)}]?/gs,
    (_, escaped?: string, quoted?: string, name = "") => escaped ?? quoted ?? shell.env.get(name) ?? "",
  );
