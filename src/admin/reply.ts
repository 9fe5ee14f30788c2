export interface Reply {
  readonly code: number;
  readonly type?: string;
  readonly body?: string | Uint8Array;
  readonly headers?: Readonly<Record<string, string>>;
}

export function json(value: unknown, code = 200): Reply {
  return { code, type: "application/json", body: `${JSON.stringify(value)}\n` };
}

export function text(sentence: string, code = 200): Reply {
  return { code, type: "text/plain; charset=utf-8", body: `${sentence}\n` };
}

/** Ends a request with this status and sentence. */
export class Refusal extends Error {
  constructor(
    readonly code: number,
    sentence: string,
    readonly headers: Readonly<Record<string, string>> = {},
  ) {
    super(sentence);
  }
}
