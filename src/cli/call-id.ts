import type { CallList } from "../admin/view/types.js";
import type { Api } from "./api-client.js";

const ID_LENGTH = 16;

/** The identifier of the one call that starts with `typed`. One that fits none is left for the gateway to refuse. */
export async function wholeId(api: Api, typed: string): Promise<string> {
  const start = typed.toLowerCase();
  if (!/^[\da-f]{6,16}$/.test(start))
    throw new Error(
      "A call's identifier has 6 to 16 hex digits. To look for a number, use `iwf calls --number`.",
    );
  if (start.length === ID_LENGTH) return start;
  const { calls } = await api.json<CallList>("GET", `/api/calls?number=${start}`);
  const ids = calls.map(({ id }) => id).filter((id) => id.startsWith(start));
  if (ids.length > 1) throw new Error(`${ids.length} calls have an identifier that starts with ${start}.`);
  if (ids.length === 0 && calls.length > 0)
    throw new Error(
      `${start} is a number, not a call's identifier. \`iwf calls --number ${start}\` lists its calls.`,
    );
  return ids[0] ?? start;
}
