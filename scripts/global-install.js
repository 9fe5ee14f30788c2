// Makes `npm install --global GIT-URL` work.
import { existsSync, lstatSync, readdirSync, realpathSync, renameSync, unlinkSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";

/**
 * npm prepares a git package by running `npm install` in a temporary clone. That inherits --global. So it moves
 * the folder that is being filled aside, to .NAME-HASH, and links the clone in its place. The package would
 * vanish with the clone, so this puts the folder back.
 */
export function undoGlobalLink(name) {
  const { _PACOTE_NO_PREPARE_: inClone, npm_config_global_prefix: prefix } = process.env;
  if (!inClone || !prefix) return;
  const packages = join(prefix, "lib/node_modules");
  const place = join(packages, name);
  if (!existsSync(place) || !lstatSync(place).isSymbolicLink() || realpathSync(place) !== process.cwd())
    return;
  const aside = readdirSync(packages).find((entry) => new RegExp(`^\\.${name}-\\w{1,8}$`).test(entry));
  if (aside === undefined) return;
  unlinkSync(place);
  renameSync(join(packages, aside), place);
}
