/** The page's requests. The token goes in a header and never in a cookie, so no other site can ride on it. */

const TOKEN = "iwf-token";
const ANSWER_WAIT_MS = 5000;

/** `code` is 0 if there was no answer. */
export class ApiError extends Error {
  constructor(
    readonly code: number,
    sentence: string,
  ) {
    super(sentence);
  }
}

// A browser may be set to refuse all storage. The token then lasts until the page is reloaded.
function stored<T>(use: (storage: Storage) => T): T | null {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}

let token = stored((storage) => storage.getItem(TOKEN));

export const hasToken = (): boolean => token !== null;

export function useToken(value: string): void {
  token = value;
  stored((storage) => storage.setItem(TOKEN, value));
}

export async function send(
  method: string,
  path: string,
  body?: object,
  waitMs = ANSWER_WAIT_MS,
): Promise<Response> {
  const response = await fetch(`api/${path}`, {
    method,
    headers: {
      ...(token && { Authorization: `Bearer ${token}` }),
      ...(body && { "Content-Type": "application/json" }),
    },
    body: body ? JSON.stringify(body) : null,
    signal: AbortSignal.timeout(waitMs),
  }).catch(() => undefined);
  if (response?.ok) return response;
  // What is not our JSON comes from a proxy that cannot reach the gateway either.
  const refusal = (await response?.json().catch(() => undefined)) as { error?: string } | undefined;
  if (response && refusal?.error) throw new ApiError(response.status, refusal.error);
  throw new ApiError(0, "The gateway does not answer.");
}

export async function get<T>(path: string): Promise<T> {
  return (await send("GET", path)).json() as Promise<T>;
}
