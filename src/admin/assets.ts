/** The page's files, from beside this one in the package. */

import { readFile } from "node:fs/promises";
import { extname } from "node:path";
import { Refusal, type Reply } from "./reply.js";

const TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".svg": "image/svg+xml",
};
/** It admits no dot and no slash in a name, so no path leaves these two folders. */
const ASSET = /^\/(page|view)\/[a-z-]+\.(css|js|svg)$/;

export const isAsset = (path: string): boolean => path === "/" || ASSET.test(path);

export async function asset(path: string): Promise<Reply> {
  const file = path === "/" ? "/page/index.html" : path;
  const body = await readFile(new URL(`.${file}`, import.meta.url)).catch(() => {
    throw new Refusal(404, "The page has no such file.");
  });
  return { code: 200, type: TYPES[extname(file)]!, body };
}
