import { once } from "node:events";
import { type IncomingMessage, request } from "node:http";
import { text } from "node:stream/consumers";
import { afterAll, beforeAll, expect, test } from "vitest";
import { dryboot } from "#testing";
import { serve } from "./browser.ts";

let server: Awaited<ReturnType<typeof serve>>;
beforeAll(async () => {
  server = await serve();
});
afterAll(() => server.stop());

/** Sends a path as it is, where `fetch` would tidy it. */
async function ask(path: string, method = "GET") {
  const [response] = (await once(request(server.url, { path, method }).end(), "response")) as [IncomingMessage];
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

test("serves the page on loopback, under a policy that allows only itself", async () => {
  expect(server.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  const { status, headers, body } = await ask("/?from=somewhere");
  expect([status, headers["content-type"]]).toEqual([200, "text/html; charset=utf-8"]);
  expect(headers["content-security-policy"]).toMatch(/^default-src 'none'; script-src 'self' 'wasm-unsafe-eval';/);
  const [script = ""] = /\/assets\/[^"]+\.js/.exec(body) ?? [];
  expect((await ask(script, "HEAD")).headers["content-type"]).toBe("text/javascript; charset=utf-8");
});

test.each(["/../dryboot.js", "/%2e%2e/dryboot.js", "/assets/../../package.json", "/..\\dryboot.js", "/assets/", "/%"])(
  "has no %s",
  async (path) => expect(await ask(path)).toMatchObject({ status: 404, body: "There is no such file.\n" }),
);

test("takes no upload", async () => {
  expect(await ask("/", "POST")).toMatchObject({ status: 405, headers: { allow: "GET, HEAD" } });
});

test("says when its port is taken, or is no port", () => {
  const { port } = new URL(server.url);
  const taken = `dryboot: port ${port} is in use; choose another with --port\n`;
  expect(dryboot(["web", "--port", port])).toMatchObject({ status: 2, stderr: taken });
  expect(dryboot(["web", "--port", "99999"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("not a port"),
  });
});
