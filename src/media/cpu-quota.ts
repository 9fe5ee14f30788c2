/** The CPU that a container or a systemd unit allows this process (cgroup v2). */

import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";

function textOf(file: string): string {
  try {
    return readFileSync(file, "ascii");
  } catch {
    return "";
  }
}

/** In cores: the tightest limit of the process's group and those above it, or Infinity. */
export function cpuQuota(root = "/"): number {
  let group = /^0::(\/.*)$/m.exec(textOf(join(root, "proc/self/cgroup")))?.[1] ?? "/";
  for (let cores = Infinity; ; group = dirname(group)) {
    const limit = /^(\d+) (\d+)/.exec(textOf(join(root, "sys/fs/cgroup", group, "cpu.max")));
    if (limit) cores = Math.min(cores, Number(limit[1]) / Number(limit[2]));
    if (group === "/") return cores;
  }
}
