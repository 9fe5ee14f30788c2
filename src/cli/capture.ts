/** `iwf capture`: has a running gateway capture one call, waits for it, and writes the file. */

import { open, rm } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import type { CaptureTarget } from "../admin/capture-desk.js";
import type { Capture } from "../admin/view/types.js";
import { printable } from "../admin/view/words.js";
import { openApi, type Api } from "./api-client.js";
import { wholeId } from "./call-id.js";
import type { CaptureOptions } from "./capture-options.js";
import { interrupted } from "./signals.js";

const POLL_MS = 250;

const note = (sentence: string): void => void process.stderr.write(`${printable(sentence)}\n`);

interface Output {
  write(octets: Uint8Array): Promise<void>;
  abandon(): Promise<void>;
}

/** Before the call, so that no capture is made in vain. An existing file might be readable by others. */
async function openOutput(path: string): Promise<Output> {
  if (path === "-") {
    if (process.stdout.isTTY) throw new Error("A capture is binary. Send it to a file or a pipe.");
    const write = (octets: Uint8Array): Promise<void> =>
      new Promise((resolve) => process.stdout.write(octets, () => resolve()));
    return { write, abandon: () => Promise.resolve() };
  }
  const fail = (error: unknown): never => {
    const { code } = error as NodeJS.ErrnoException;
    throw new Error(
      code === "EEXIST" ? `${path} exists already.` : `Cannot write ${path} (${String(code)}).`,
    );
  };
  const file = await open(path, "wx", 0o600).catch(fail);
  return {
    write: (octets) => file.writeFile(octets).then(() => file.close(), fail),
    abandon: () => file.close().then(() => rm(path, { force: true })),
  };
}

/** Until it is done, the time is up, or a signal comes. */
async function follow(api: Api, path: string, seconds: number, stop: Promise<unknown>): Promise<Capture> {
  const stopped = stop.then(() => true);
  let deadline: number | undefined;
  for (;;) {
    const info = await api.json<Capture>("GET", path);
    if (info.call !== null && deadline === undefined) {
      deadline = performance.now() + 1000 * seconds;
      note(`Capturing call ${info.call}, ${info.userData ? "with" : "without"} its user data.`);
    }
    if (info.state === "done") return info;
    if (performance.now() >= (deadline ?? Infinity) || (await Promise.race([stopped, sleep(POLL_MS, false)])))
      return api.json<Capture>("POST", `${path}/stop`);
  }
}

export async function capture(id: string | undefined, options: CaptureOptions): Promise<void> {
  const { number = "", output: name, userData = false, seconds = Infinity } = options;
  const api = await openApi(options);
  const target: CaptureTarget = id === undefined ? { number } : { call: await wholeId(api, id) };
  const stop = interrupted();
  const output = await openOutput(name);
  let info: Capture;
  let path: string;
  try {
    info = await api.json<Capture>("POST", "/api/captures", { ...target, userData });
    path = `/api/captures/${info.id}`;
    if (id === undefined) note(`Waiting for a call to or from ${number}.`);
    info = await follow(api, path, seconds, stop);
    if (info.call === null) {
      await api.json("DELETE", path);
      throw new Error(`Nothing was captured. ${info.reason ?? ""}`);
    }
    await output.write(await api.octets(`${path}/file`)).catch((error: unknown) => {
      throw new Error(`${(error as Error).message} The gateway keeps the capture at ${path}/file.`);
    });
  } catch (error) {
    await output.abandon();
    throw error;
  }
  // The file is safe, and a gateway that has stopped meanwhile has forgotten the capture anyway.
  await api.json("DELETE", path).catch(() => undefined);
  note(
    `${info.reason ?? ""} ${info.packets} packets were written to ${name === "-" ? "standard output" : name}.`,
  );
}
