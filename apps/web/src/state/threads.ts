import { type Remote, wrap } from "comlink";
import type { api, Services } from "../worker/api.ts";

type Calls<Service> = {
  [Method in keyof Service]: Service[Method] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never;
};

/** A worker, started at its first call. It can be ended at any moment, which fails the calls that wait on it. */
export class Thread {
  #running: { worker: Worker; remote: Remote<typeof api> } | undefined;
  readonly #waiting = new Set<(error: Error) => void>();

  service<Name extends keyof Services>(name: Name): Calls<Services[Name]> {
    const get = (_: object, method: string) => this.#call.bind(this, name, method);
    return new Proxy({}, { get }) as Calls<Services[Name]>;
  }

  end(reason = "Stopped."): void {
    this.#running?.worker.terminate();
    this.#running = undefined;
    for (const fail of this.#waiting) fail(new Error(reason));
    this.#waiting.clear();
  }

  #call(name: keyof Services, method: string, ...args: unknown[]): Promise<unknown> {
    this.#running ??= this.#start();
    const answer = this.#running.remote.call(name, method, ...args);
    return new Promise((resolve, reject) => {
      this.#waiting.add(reject);
      answer.then(resolve, reject).finally(() => this.#waiting.delete(reject));
    });
  }

  #start() {
    const worker = new Worker(new URL("../worker/main.ts", import.meta.url), { type: "module" });
    worker.addEventListener("error", (event) => event.message || this.end("The page's worker could not be loaded."));
    return { worker, remote: wrap<typeof api>(worker) };
  }
}

/** Holds the board. Files that need no board are read on threads of their own, so that the console stays live. */
export const boardThread = new Thread();
