/** Values that come from the environment or from a file. No message repeats a secret. */

import { X509Certificate, createPrivateKey } from "node:crypto";
import * as E from "fp-ts/lib/Either.js";
import type { Secret } from "../core/routing/peer-options.js";
import type { Parser } from "./decoders.js";
import { readTextFile } from "./text-file.js";
import { filePath } from "./values.js";

function fileText(folder: string, what: string): Parser<string> {
  return (text) =>
    E.flatMap(filePath(folder)(text), (path) =>
      E.mapLeft((why: string) => `${what} (${why.replace(/^.*found /, "there is ")})`)(readTextFile(path)),
    );
}

export function password(folder: string): Parser<Secret> {
  const secret = (value: string | undefined, expected: string): E.Either<string, Secret> =>
    value ? E.right(() => value) : E.left(expected);
  return (text) => {
    const [, source = "", name = ""] = /^(env|file):\s*(.+)$/i.exec(text) ?? [];
    if (source === "") return secret(text, "env:NAME, file:PATH or the password itself");
    if (source.toLowerCase() === "env")
      return secret(process.env[name], `a password in the environment variable ${name}`);
    return E.flatMap(fileText(folder, "a file with the password")(name), (contents) =>
      secret(contents.replace(/[\r\n]+$/, ""), `a password in the file ${name}`),
    );
  };
}

function pem(folder: string, what: string, parse: (contents: string) => unknown): Parser<string> {
  return (text) =>
    E.flatMap(fileText(folder, what)(text), (contents) =>
      E.tryCatch(
        () => (parse(contents), contents),
        () => what,
      ),
    );
}

export const certificates = (folder: string): Parser<string> =>
  pem(folder, "a file of certificates in PEM", (contents) => new X509Certificate(contents));

export function privateKey(folder: string): Parser<Secret> {
  const read = pem(folder, "a file with a private key in PEM, with no passphrase", createPrivateKey);
  return (text) => E.map((contents: string) => () => contents)(read(text));
}

export function belongTogether(certificate: string, key: Secret): boolean {
  return new X509Certificate(certificate).checkPrivateKey(createPrivateKey(key()));
}
