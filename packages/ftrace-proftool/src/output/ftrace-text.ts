import type { ByteSink } from "@dryboot/bytes";
import type { Profile } from "../analysis/profile.ts";
import { writeText } from "./text-writer.ts";

const HEADING = `# tracer: ftrace
#
#           TASK-PID   CPU#    TIMESTAMP  FUNCTION
#              | |      |          |         |
`;

/** The text that `dump-ftrace` gave until 2023.01: a line for each entry, and the same again for each exit. */
export function writeFtraceText(profile: Profile, sink: ByteSink): void {
  writeText(sink, (write) => {
    write(HEADING);
    profile.forEachCall(({ func, caller, time }) => {
      const seconds = `${Math.floor(time / 1e6)}.${String(time % 1e6).padStart(6, "0")}`;
      const names = `${profile.nameOf(func)} <- ${profile.nameOf(profile.containing(caller))}`;
      write(`           uboot-1     [01] ${seconds}: ${names}\n`);
    });
  });
}
