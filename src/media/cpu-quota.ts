/** The CPU that a container or a systemd unit allows this process. */

import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";

function textOf(file: string): string {
  try {
    return readFileSync(file, "ascii");
  } catch {
    return "";
  }
}

/** Where each version of cgroups names the process's group, and the files that give a group's quota and period. */
const VERSIONS = [
  { line: /^0::(\/.*)$/m, mount: "sys/fs/cgroup", files: ["cpu.max"] },
  {
    line: /^\d+:(?:\w+,)*cpu(?:,\w+)*:(\/.*)$/m,
    mount: "sys/fs/cgroup/cpu",
    files: ["cpu.cfs_quota_us", "cpu.cfs_period_us"],
  },
];

/** In cores: the tightest limit of the process's group and those above it, or Infinity. */
export function cpuQuota(root = "/"): number {
  const groups = textOf(join(root, "proc/self/cgroup"));
  let cores = Infinity;
  for (const { line, mount, files } of VERSIONS) {
    for (let group = line.exec(groups)?.[1] ?? "/"; ; group = dirname(group)) {
      const limit = /^(\d+)\s(\d+)/.exec(
        files.map((file) => textOf(join(root, mount, group, file))).join(""),
      );
      if (limit) cores = Math.min(cores, Number(limit[1]) / Number(limit[2]));
      if (group === "/") break;
    }
  }
  return cores;
}
