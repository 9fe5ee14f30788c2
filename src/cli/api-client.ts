/** A client of the admin port. Every failure is a sentence. */

import { readFile } from "node:fs/promises";
import type { IncomingMessage } from "node:http";
import { buffer } from "node:stream/consumers";
import { printable } from "../admin/view/words.js";
import { hostAndPort } from "../core/routing/find-route.js";
import type { ApiOptions } from "./api-client-options.js";

const DEFAULT_URL = "http://127.0.0.1:8080";
const SILENCE_MS = 15_000;
const WILDCARDS: Record<string, string> = { "0.0.0.0": "127.0.0.1", "::": "::1" };

/** A path starts with "/api/". */
export interface Api {
  json<T>(method: string, path: string, body?: object): Promise<T>;
  octets(path: string): Promise<Buffer>;
}

const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? (error as Error).message;

async function fromConfig(
  file: string,
  needsPort: boolean,
): Promise<{ url: string; token: string | undefined }> {
  const outcome = (await import("../config/index.js")).loadConfig(file);
  if ("left" in outcome) throw new Error(outcome.left.join("\n"));
  const { admin } = outcome.right.config;
  if (!admin) throw new Error(`${file} has no admin.listen, so its gateway has no admin port.`);
  const { address, port } = admin.listen;
  if (port === 0 && needsPort)
    throw new Error(`${file} leaves the admin port to chance. Give the one in the log with --url.`);
  return { url: `http://${hostAndPort(WILDCARDS[address] ?? address, port)}`, token: admin.token?.() };
}

function parseUrl(text: string): URL {
  // A URL would take a port alone for an IPv4 address.
  const address = text
    .trim()
    .replace(/^(?<scheme>\w+:\/\/)?:?(?<port>\d+)(?=\/|$)/, "$<scheme>127.0.0.1:$<port>");
  const whole = address.includes("://") ? address : `http://${address}`;
  const url = URL.canParse(whole) ? new URL(whole) : undefined;
  if (url?.protocol === "http:" || url?.protocol === "https:") return url;
  throw new Error(`Expected a URL such as ${DEFAULT_URL}, found "${printable(text)}".`);
}

async function readToken(file: string): Promise<string> {
  return readFile(file, "utf8").catch((error: unknown) => {
    throw new Error(`Cannot read the token in ${file} (${codeOf(error)}).`);
  });
}

export async function openApi({ url, config, tokenFile }: ApiOptions): Promise<Api> {
  const configured = config === undefined ? undefined : await fromConfig(config, url === undefined);
  const base = parseUrl(url ?? configured?.url ?? (process.env.IWF_URL || DEFAULT_URL));
  const given =
    tokenFile === undefined ? (configured?.token ?? process.env.IWF_TOKEN) : await readToken(tokenFile);
  const token = given?.trim() ?? "";
  if (!/^[!-~]*$/.test(token)) throw new Error("A token has only ASCII characters, and no space.");
  // Not `fetch`, which refuses some ports, such as 6000 and 10080.
  const { request } = await (base.protocol === "https:" ? import("node:https") : import("node:http"));
  const stranger = (): Error => new Error(`What answers at ${base.origin} is not the API of a gateway.`);

  function parse(octets: Buffer): unknown {
    try {
      return JSON.parse(octets.toString());
    } catch {
      throw stranger();
    }
  }

  async function send(method: string, path: string, body?: object): Promise<Buffer> {
    const headers = {
      ...(token && { Authorization: `Bearer ${token}` }),
      ...(body && { "Content-Type": "application/json" }),
    };
    const target = base.origin + base.pathname.replace(/\/$/, "") + path;
    const [code, octets] = await new Promise<IncomingMessage>((resolve, reject) => {
      const sent = request(target, { method, headers, agent: false, timeout: SILENCE_MS }, resolve);
      sent
        .on("error", reject)
        .on("timeout", () => sent.destroy(new Error(`silent for ${SILENCE_MS / 1000} s`)));
      sent.end(body && JSON.stringify(body));
    })
      .then(async (response) => [response.statusCode ?? 0, await buffer(response)] as const)
      .catch((error: unknown) => {
        throw new Error(
          `Cannot reach a gateway at ${base.origin} (${codeOf(error)}). Is it running, with admin.listen set? Name another port with --url or -c.`,
        );
      });
    if (code >= 200 && code < 300) return octets;
    const error = (parse(octets) as { error?: unknown } | null)?.error;
    if (typeof error !== "string") throw stranger();
    throw new Error(printable(error) + (code === 401 ? " Give it with IWF_TOKEN, --token-file or -c." : ""));
  }

  return {
    async json<T>(method: string, path: string, body?: object): Promise<T> {
      const octets = await send(method, path, body);
      return (octets.length === 0 ? undefined : parse(octets)) as T;
    },
    octets: (path) => send("GET", path),
  };
}
