import type { ByteSink } from "@dryboot/bytes";

const FLUSH_LENGTH = 1 << 16;

/** Streams the text that `fill` writes to a sink, as UTF-8. */
export function writeText(sink: ByteSink, fill: (write: (text: string) => void) => void): void {
  const encoder = new TextEncoder();
  let pending = "";
  fill((text) => {
    pending += text;
    if (pending.length < FLUSH_LENGTH) return;
    sink.write(encoder.encode(pending));
    pending = "";
  });
  sink.write(encoder.encode(pending));
}
