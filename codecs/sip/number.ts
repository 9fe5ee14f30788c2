/** Telephone numbers in URIs (RFC 3261 19.1.2 and 19.1.6). */

const percent = (octet: number): string => `%${octet.toString(16).toUpperCase().padStart(2, "0")}`;

/** Escapes all but digits, letters and `+*-._`, so that no user can end the URI or its header. */
export function userUri(name: string, hostPort: string): string {
  const user = name.replace(/[^\w+*.-]+/g, (run) => [...new TextEncoder().encode(run)].map(percent).join(""));
  return `sip:${user}@${hostPort}`;
}

export const numberUri = (number: string, hostPort: string): string =>
  userUri(number, hostPort) + (/^\+\d+$/.test(number) ? ";user=phone" : "");

/** The unescaped user of a `sip:` URI or number of a `tel:` URI, without parameters; "" if it has none. */
export function numberOf(uri: string): string {
  const user = /^tel:([^;]*)/i.exec(uri)?.[1] ?? /^sips?:([^@;:]*)(?:[;:][^@]*)?@/i.exec(uri)?.[1] ?? "";
  return user.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}
