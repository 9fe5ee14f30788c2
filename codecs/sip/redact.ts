/** Takes the secrets, and what users say to each other, out of a SIP message that is to be shown or stored. */

/** With its continuation lines (RFC 3261 7.3.1). */
const CREDENTIALS = /^((?:proxy-)?(?:authorization|authentication-info)[ \t]*:)(.*(?:\r?\n[ \t].*)*)/gim;
const PARAMETER = /([\w-]+)(\s*=\s*)("(?:[^"\\]|\\[^])*"|[^\s,]*)|[^\s,]+/g;
/** These say which account was tried, and with which challenge, and help nobody to its password. */
const HARMLESS = /^(username|realm|nonce|nextnonce|uri|algorithm|qop|nc|opaque)$/i;
/** RFC 3261 19.1.1 */
const URI_PASSWORD = /(\bsips?:[^\s:@<>]*:)([^\s:@<>;]+)(?=@)/gi;
/** RFC 4568 9.1 and RFC 4566 5.12 */
const MEDIA_KEY = /(\binline:|^k=(?:clear|base64):)([^\s|;]+)/gim;

/** RFC 7433 */
const USER_TO_USER = /^(user-to-user[ \t]*:)(.*(?:\r?\n[ \t].*)*)/gim;
/** The bodies of these hold keys that were pressed, or text. */
const USER_BODY = /^(\s*(?:INFO|MESSAGE|NOTIFY) [^]*?\r?\n\r?\n)([^]*)/i;

const blank = (text: string): string => text.replace(/[^"\s]/g, "x");

function blankCredentials(value: string): string {
  const [scheme = ""] = /^\s*(?:Digest|Basic|Bearer)\s/i.exec(value) ?? [];
  const rest = value
    .slice(scheme.length)
    .replace(PARAMETER, (all, name?: string, equals?: string, text?: string) => {
      // The padding of a Basic token looks like a parameter.
      if (name === undefined || /basic|bearer/i.test(scheme)) return blank(all);
      return HARMLESS.test(name) ? all : `${name}${equals!}${blank(text!)}`;
    });
  return scheme + rest;
}

/** The length stays, and with it Content-Length. */
export function redact(message: string): string {
  const keepFirst = (_: string, kept: string, secret: string): string => kept + blank(secret);
  return message
    .replace(CREDENTIALS, (_, name: string, value: string) => name + blankCredentials(value))
    .replace(USER_TO_USER, keepFirst)
    .replace(USER_BODY, keepFirst)
    .replace(URI_PASSWORD, keepFirst)
    .replace(MEDIA_KEY, keepFirst);
}
